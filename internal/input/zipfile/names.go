package zipfile

import (
	"fmt"
	"path"
	"strconv"
	"strings"
)

// MostVolumes is the highest number that a volume's name may have. Info-ZIP writes no more.
const MostVolumes = 99999

// A Series is what the names of an archive's volumes have in common.
type Series struct {
	Stem string
	// IsSplit is set for NAME.z01 and on, which end with NAME.zip.
	// The other kind is one ordinary ZIP, cut into NAME.001 and on.
	IsSplit bool
}

// Last is the number that [SeriesOf] gives to NAME.zip.
const Last = -1

// SeriesOf returns the series that a file would be in, going by its name, and its number there. That is 0 for none.
func SeriesOf(name string) (series Series, number int) {
	extension := path.Ext(name)
	series.Stem = strings.TrimSuffix(name, extension)
	extension = strings.ToLower(extension)
	series.IsSplit = strings.HasPrefix(extension, ".z")
	if extension == ".zip" {
		return series, Last
	}
	number, err := strconv.Atoi(strings.TrimLeft(extension, ".z"))
	if err != nil || number < 1 || number > MostVolumes || series.extension(number) != extension {
		return Series{}, 0
	}
	return series, number
}

// Name returns the name of one volume.
func (s Series) Name(number int) string { return s.Stem + s.extension(number) }

func (s Series) extension(number int) string {
	switch {
	case number == Last:
		return ".zip"
	case s.IsSplit:
		return fmt.Sprintf(".z%02d", number)
	}
	return fmt.Sprintf(".%03d", number)
}
