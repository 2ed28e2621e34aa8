package keepass

// For the tests that open a KDBX file, and so lie outside the package.
var (
	KnownChildren = knownChildren
	ParseTime     = parseTime
	BinaryTime    = binaryTime
)
