package keepass

import (
	"encoding/base64"
	"encoding/binary"
	"time"

	"rescate/internal/format"
)

// secondsBefore1970 is where Unix time starts on KeePass's clock, which starts at year 1.
const secondsBefore1970 = 62_135_596_800

// isBinaryTime reports whether a time is in version 4's form, eight bytes in base64. Version 3 writes text.
func isBinaryTime(stored string) bool { return len(stored) == 12 && stored[11] == '=' }

// parseTime returns zero for anything but a time up to the year 9999.
func parseTime(stored string) time.Time {
	if !isBinaryTime(stored) {
		return format.ParseTime(stored)
	}
	const year10000 = secondsBefore1970 + 253_402_300_800
	decoded, err := base64.StdEncoding.DecodeString(stored)
	seconds := format.LittleEndian(decoded).Uint(8)
	if err != nil || seconds >= year10000 {
		return time.Time{}
	}
	return time.Unix(int64(seconds)-secondsBefore1970, 0).UTC()
}

func binaryTime(t time.Time) string {
	seconds := binary.LittleEndian.AppendUint64(nil, uint64(max(t.Unix()+secondsBefore1970, 0)))
	return base64.StdEncoding.EncodeToString(seconds)
}
