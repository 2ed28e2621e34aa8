package page

import (
	"testing"

	"rescate/internal/format/vaulttest"
)

func TestARareAlgorithmMovesAloneAndWithACaution(t *testing.T) {
	const list = "otpauth://totp/a?secret=JBSWY3DP&algorithm=SHA224\notpauth://totp/b?secret=JBSWY3DP\n"
	c := unlocked(t, vaulttest.Files{"list": []byte(list)}, "")
	c.want(c.call("planMove", object{"way": byTransfer}), `"steps":1`, `"uncarried":[{"name":"a"`)
	c.want(c.call("moveStep", object{"step": 0}), `"cautions":[]`)
	c.want(c.call("planMove", object{"way": othersAlone}), `"steps":1`)
	c.want(c.call("moveStep", object{"step": 0}), "move-rare-algorithm")
	c.want(c.call("code", object{"entry": 0, "time": 59}), "move-rare-algorithm")
}
