package locked

import (
	"bytes"
	"regexp"
	"strconv"

	"rescate/internal/outcome/limit"
)

var (
	startXRef = regexp.MustCompile(`startxref\s+(\d+)`)
	encrypt   = regexp.MustCompile(`/Encrypt\s*(?:<<|(\d+)\s+(\d+)\s+R)`)
	firstID   = regexp.MustCompile(`/ID\s*\[`)
)

// isLockedPDF is false for a file that anyone can open, although it may be encrypted to forbid printing.
func isLockedPDF(c *candidate) bool {
	trailer := pdfTrailerWithEncrypt(c)
	if trailer == nil {
		return false
	}
	settings := pdfEncryption(c, trailer)
	if settings == nil {
		return false
	}
	var id []byte
	if at := firstID.FindIndex(trailer); at != nil {
		id, _ = pdfValue(trailer[at[1]:])
	}
	return !opensWithNoPassword(settings, id)
}

// pdfTrailerWithEncrypt looks at the file's end, and then where the end says that the list of objects is.
func pdfTrailerWithEncrypt(c *candidate) []byte {
	const endSize, listSize = 4 << 10, 32 << 10
	mentionsEncrypt := func(part []byte) bool { return bytes.Contains(part, []byte("/Encrypt")) && encrypt.Match(part) }
	end := c.read(max(c.Size-endSize, 0), endSize)
	if mentionsEncrypt(end) {
		return end
	}
	at := bytes.LastIndex(end, []byte("startxref"))
	match := startXRef.FindSubmatch(end[max(at, 0):])
	if match == nil {
		return nil
	}
	offset, _ := strconv.ParseInt(string(match[1]), 10, 64) // one that is too large reads nothing
	if list := c.read(offset, listSize); mentionsEncrypt(list) {
		return list
	}
	return nil
}

// pdfEncryption returns the dictionary that a trailer refers to. It is never compressed, so a search finds it.
func pdfEncryption(c *candidate, trailer []byte) map[string][]byte {
	const window, longestDictionary = 256 << 10, 8 << 10
	match := encrypt.FindSubmatchIndex(trailer)
	if match[2] < 0 {
		return pdfDictionary(trailer[match[1]:])
	}
	object := regexp.MustCompile(
		`(?:^|\D)` + string(trailer[match[2]:match[3]]) + `\s+` + string(trailer[match[4]:match[5]]) + `\s+obj\s*<<`)
	// Most programs write it first or last, so the search goes inwards from both ends.
	for done := int64(0); 2*done < min(c.Size, limit.CloseLookSize); done += window {
		for _, offset := range []int64{max(c.Size-done-window, 0), done} {
			part := c.read(offset, window+longestDictionary)
			if !bytes.Contains(part, []byte("/Filter")) {
				continue
			}
			if at := object.FindIndex(part); at != nil {
				return pdfDictionary(c.read(offset+int64(at[1]), longestDictionary))
			}
		}
	}
	return nil
}
