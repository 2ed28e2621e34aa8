package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"rescate/internal/kit/release"
)

const releaseDir = "dist/release"

// archiveTime is fixed, so that archives are reproducible.
var archiveTime = time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)

type member struct {
	name string
	mode fs.FileMode
	data []byte
}

// writeRelease writes each command, an archive for each system, and one with all of them.
func writeRelease(page, notices []byte) {
	check(os.RemoveAll(releaseDir))
	check(os.MkdirAll(releaseDir, 0o755))
	common := []member{
		{release.Page, 0o644, page}, {"rescate.mjs", 0o644, read(dist + "/rescate.mjs")},
		{release.Notices, 0o644, notices}, {"LICENSE", 0o644, read("LICENSE")},
	}
	all := slices.Clone(common)
	prefix := "rescate-" + release.Version
	var archives []member
	for _, system := range release.Systems {
		name := release.CommandName(system)
		compile(system, "./cmd/rescate", filepath.Join(releaseDir, name))
		command := member{name, 0o755, read(filepath.Join(releaseDir, name))}
		all = append(all, command)
		command.name = "rescate" + filepath.Ext(name)
		if members := append(slices.Clip(common), command); strings.HasPrefix(system, "windows") {
			archives = append(archives, member{prefix + "-" + system + ".zip", 0o644, zipped(prefix, members)})
		} else {
			packed := gzipped(tarred(prefix, members))
			archives = append(archives, member{prefix + "-" + system + ".tar.gz", 0o644, packed})
		}
	}
	archives = append(archives, member{prefix + "-all.zip", 0o644, zipped(prefix, all)})

	var sums []byte
	for _, file := range append(all, archives...) {
		check(os.WriteFile(filepath.Join(releaseDir, file.name), file.data, file.mode))
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(file.data), file.name)
	}
	write(filepath.Join(releaseDir, "SHA256SUMS"), sums)
}

func zipped(folder string, members []member) []byte {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, m := range members {
		header := &zip.FileHeader{Name: folder + "/" + m.name, Method: zip.Deflate, Modified: archiveTime}
		header.SetMode(m.mode)
		w, err := archive.CreateHeader(header)
		check(err)
		_, err = w.Write(m.data)
		check(err)
	}
	check(archive.Close())
	return out.Bytes()
}

func tarred(folder string, members []member) []byte {
	var out bytes.Buffer
	archive := tar.NewWriter(&out)
	for _, m := range members {
		check(
			archive.WriteHeader(
				&tar.Header{
					Name:    folder + "/" + m.name,
					Mode:    int64(m.mode),
					Size:    int64(len(m.data)),
					ModTime: archiveTime,
				},
			),
		)
		_, err := archive.Write(m.data)
		check(err)
	}
	check(archive.Close())
	return out.Bytes()
}
