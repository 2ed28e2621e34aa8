package cloud

import "testing"

func TestAnExtensionComesFromTheContent(t *testing.T) {
	t.Parallel()
	for start, want := range map[string]string{
		"\xff\xd8\xff\xe0":                         "jpg",
		"\x00\x00\x00\x18ftypheic":                 "heic",
		"\x00\x00\x00\x18ftypisom":                 "mp4",
		"PK\x03\x04[Content_Types].xml word/a.xml": "docx",
		"PK\x03\x04password/a.txt":                 "zip",
		"cut within a characte\xc3":                "txt",
		"#!/bin/sh":                                "txt",
		"MZ\x90\x00":                               "bin",
		"":                                         "bin",
	} {
		if got := extensionOf([]byte(start)); got != want {
			t.Errorf("%q gave %s", start, got)
		}
	}
}
