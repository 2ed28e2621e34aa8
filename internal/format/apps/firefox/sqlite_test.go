package firefox

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
)

// The file is from sqlite3, by the SQL beside it.
const rowsFile = "internal/format/apps/firefox/testdata/rows.db"

func thingsIn(data []byte) (rows []row, err error) {
	d, _ := openDatabase(input.FromBytes("rows.db", data))
	err = d.rows("things", budget.Separate(), func(r row) { rows = append(rows, r) })
	return rows, err
}

func TestEveryRowOfADeepTableIsReadInOrder(t *testing.T) {
	t.Parallel()
	rows, err := thingsIn(vaulttest.Read(t, rowsFile))
	if err != nil || len(rows) != 121 {
		t.Fatalf("%d rows, %v", len(rows), err)
	}
	for n, r := range rows[:120] {
		wantText := fmt.Sprint(strings.Repeat("x", 420+n*7), n)
		if r.number("number") != int64(n-60)<<(n%57) || r.text("text") != wantText || r.bytes("later") != nil {
			t.Errorf("row %d: %v", n, r)
		}
	}
	if last := rows[120]; last.number("number") != 1 || last.text("later") != "\x00\xff" {
		t.Errorf("got %v", last)
	}
}

func TestDamageToADatabaseIsReportedAndTheOtherRowsAreKept(t *testing.T) {
	t.Parallel()
	const pageSize, root, lastChildAt = 512, 2, 8
	sound := vaulttest.Read(t, rowsFile)
	cycle := bytes.Clone(sound)
	binary.BigEndian.PutUint32(cycle[(root-1)*pageSize+lastChildAt:], root)
	hole := slices.Replace(bytes.Clone(sound), 20*pageSize, 21*pageSize, make([]byte, pageSize)...)
	for what, data := range map[string][]byte{"cycle": cycle, "hole": hole, "cut": sound[:len(sound)-pageSize]} {
		rows, err := thingsIn(data)
		if vault.KindOf(err) != vault.Damaged || len(rows) < 40 || len(rows) > 120 {
			t.Errorf("%s: %d rows, %v", what, len(rows), err)
		}
	}
}
