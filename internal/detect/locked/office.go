package locked

import "encoding/binary"

// isLockedOffice knows the files of Office 2007 and later, and those of Word, Excel and PowerPoint 97 to 2003.
func isLockedOffice(c *candidate) bool {
	file := openCompound(c)
	if file == nil {
		return false
	}
	return file.has("EncryptedPackage") ||
		isLockedWord(file.start("WordDocument")) ||
		isLockedExcel(file.start("Workbook")) ||
		isLockedExcel(file.start("Book")) ||
		isLockedPowerPoint(file.start("Current User"))
}

func isLockedWord(stream []byte) bool {
	const flagsAt, encrypted = 10, 1 << 8
	return len(stream) >= flagsAt+2 && binary.LittleEndian.Uint16(stream[flagsAt:])&encrypted != 0
}

// isLockedExcel looks for the record FilePass, which is one of the first three.
func isLockedExcel(stream []byte) bool {
	const headerSize, filePass = 4, 0x2f
	for len(stream) >= headerSize {
		if binary.LittleEndian.Uint16(stream) == filePass {
			return true
		}
		size := headerSize + int(binary.LittleEndian.Uint16(stream[2:]))
		stream = stream[min(size, len(stream)):]
	}
	return false
}

func isLockedPowerPoint(stream []byte) bool {
	const tokenAt, encrypted = 12, "\xdf\xc4\xd1\xf3"
	return hasMagic(stream, tokenAt, encrypted)
}

func isLockedOpenDocument(c *candidate) bool {
	const lookedAt = 64 << 10
	manifest := c.member("META-INF/manifest.xml")
	if manifest == nil {
		return false
	}
	isLocked := manifest.mentions(lookedAt, ":encryption-data")
	c.err = manifest.err
	return isLocked
}

// iWorkVerifier is the file with which Apple's apps test a document's password.
const iWorkVerifier = ".iwpv2"

func isLockedIWork(c *candidate) bool { return c.member(iWorkVerifier) != nil }
