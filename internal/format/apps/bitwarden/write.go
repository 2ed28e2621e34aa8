package bitwarden

import (
	"bufio"
	"io"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/jsontree"
)

// An Export is Bitwarden's unencrypted JSON, which most password managers import.
type Export struct{ document jsontree.Value }

// NewExport gives a Bitwarden vault's own items back as they were, and makes items of any other's entries.
// Either way, no value is longer than Bitwarden's server takes.
func NewExport(contents *vault.Contents) (Export, format.Losses) {
	var losses format.Losses
	if len(contents.Files) > 0 {
		losses.Add(fault.Note("export-files-left", len(contents.Files)))
	}
	var document jsontree.Value
	if stored, isBitwarden := contents.Original.(original); isBitwarden {
		document, _ = jsontree.Parse(stored, budget.PaidFor()) // it has been parsed before
	} else {
		document = build(contents, &losses)
	}
	makeText(&document)
	for _, e := range contents.Entries {
		if !e.IsVersion && !isText(e) {
			losses.Add(fault.Note("export-not-text", e.Name()))
		}
		switch {
		case e.IsVersion:
		case format.HasUnknownCode(e):
			losses.Add(fault.Note("export-code-unknown", e.Name()))
		case e.Code != nil && totpOf(e) == "":
			losses.Add(fault.Note("export-code-not-in", e.Name(), "Bitwarden"))
		}
	}

	items := document.Get("items").Items
	for i := range items {
		items[i] = fitItem(items[i], &losses)
	}
	folders := document.Get("folders").Items
	for i := range folders {
		folders[i] = fitFolder(folders[i], &losses)
	}
	if len(items) > mostItems || len(folders) > mostFolders {
		losses.Add(fault.Note("bitwarden-too-many", len(items), len(folders), mostItems, mostFolders))
	}
	return Export{document}, losses
}

// Write puts each item and each folder on a line of its own.
func (e Export) Write(w io.Writer) error {
	out := bufio.NewWriterSize(w, 64<<10)
	write := func(before string, value jsontree.Value) {
		_, _ = out.Write(value.Append([]byte(before))) // Flush reports it
	}
	_ = out.WriteByte('{')
	for i, member := range e.document.Items {
		write(separator(i)+"\n  ", jsontree.NewString("", member.Key))
		if member.Kind != jsontree.Array || len(member.Items) == 0 {
			write(": ", member)
			continue
		}
		_, _ = out.WriteString(": [")
		for j, item := range member.Items {
			write(separator(j)+"\n    ", item)
		}
		_, _ = out.WriteString("\n  ]")
	}
	_, _ = out.WriteString("\n}\n")
	return out.Flush()
}

func separator(index int) string {
	if index == 0 {
		return ""
	}
	return ","
}
