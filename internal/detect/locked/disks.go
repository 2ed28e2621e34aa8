package locked

import (
	"encoding/binary"
	"slices"

	"rescate/internal/input"
)

const (
	sectorSize = 512

	bitLockerMagic     = "-FVE-FS-"
	bitLockerToGoMagic = "MSWIN4.1" // as on any FAT disk
	bitLockerGUID      = "\x3b\xd6\x67\x49\x29\x2e\xd8\x4a\x83\x99\xf6\xa3\x39\xe3\xd0\x01"
)

// diskImageNames are those of files that may be a plain copy of a whole disk.
var diskImageNames = []string{"*.img", "*.raw", "*.dd", "*.vhd"}

func isLUKS(sector []byte) bool { return hasMagic(sector, 0, luksMagic) }

func isBitLocker(sector []byte) bool {
	const guidAt = 424
	isToGo := hasMagic(sector, 3, bitLockerToGoMagic) && hasMagic(sector, guidAt, bitLockerGUID)
	return isToGo || hasMagic(sector, 3, bitLockerMagic)
}

func startsWithBitLocker(c *candidate) bool { return isBitLocker(c.read(0, sectorSize)) }

// hasPartition returns a test of the first sector of each partition in a disk's image.
func hasPartition(isWanted func(sector []byte) bool) func(*candidate) bool {
	return func(c *candidate) bool {
		return slices.ContainsFunc(partitionStarts(c), func(sector int64) bool {
			return isWanted(c.read(sector*sectorSize, sectorSize))
		})
	}
}

// partitionStarts reads a GPT, or else the four primary partitions of an MBR.
func partitionStarts(c *candidate) (sectors []int64) {
	const (
		mbrTableAt, mbrEntrySize, mbrStartAt, mbrMarkAt = 446, 16, 8, 510
		gptTableAt, gptEntrySize, gptStartAt, gptMost   = 2 * sectorSize, 128, 32, 128
	)
	start := c.read(0, gptTableAt+gptMost*gptEntrySize)
	switch {
	case hasMagic(start, sectorSize, "EFI PART"):
		for at := gptTableAt; at+gptEntrySize <= len(start); at += gptEntrySize {
			sectors = append(sectors, int64(binary.LittleEndian.Uint64(start[at+gptStartAt:])))
		}
	case hasMagic(start, mbrMarkAt, "\x55\xaa"):
		for at := mbrTableAt; at < mbrMarkAt; at += mbrEntrySize {
			sectors = append(sectors, int64(binary.LittleEndian.Uint32(start[at+mbrStartAt:])))
		}
	}
	slices.Sort(sectors)
	return slices.DeleteFunc(sectors, func(sector int64) bool { return sector <= 0 || sector > c.Size/sectorSize })
}

// endsAsOldDiskImage knows the images of Mac OS X 10.4 and earlier, which have their header last.
func endsAsOldDiskImage(c *candidate) bool {
	const mark = "cdsaencr"
	return hasMagic(c.read(c.Size-int64(len(mark)), int64(len(mark))), 0, mark)
}

func isLockedQCOW(c *candidate) bool {
	const methodAt, aes, luks = 32, "\x00\x00\x00\x01", "\x00\x00\x00\x02"
	return hasMagic(c.Head(), methodAt, aes, luks)
}

func startsWithNoise(c *candidate) bool { return input.LooksEncrypted(c.Head()) }

// mayBeVeraCrypt looks at both ends only. A container has a header at each, and a quick format leaves zeros between.
func mayBeVeraCrypt(c *candidate) bool {
	const smallest, sample = 292 << 10, 16 << 10
	if c.Size < smallest || c.Size%sectorSize != 0 || !startsWithNoise(c) || volumeNumber.MatchString(c.base) {
		return false
	}
	return isNoise(c.read(0, sample)) && isNoise(c.read(c.Size-sample, sample))
}

// isNoise is a chi-squared test of the bytes. Random data fails it about once in ten million times.
func isNoise(data []byte) bool {
	const most = 390
	var counts [256]float64
	for _, b := range data {
		counts[b]++
	}
	expected := float64(len(data)) / 256
	sum := 0.0
	for _, count := range counts {
		sum += (count - expected) * (count - expected) / expected
	}
	return len(data) > 0 && sum < most
}
