package cli

import (
	"bufio"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/message"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/export"
	"rescate/internal/shell/search"
	"rescate/internal/text"
)

const mask = "••••••••"

// printContents escapes every value, wherever the output goes. --json is the exact form.
func printContents(env *Env, report export.Report, masked, extracted bool) error {
	out := env.lines()
	hidden := false
	for i, entry := range format.WithFolderDetails(&report.Contents) {
		out.printf("%s", heading(out.lang, entry, i))
		out.fields(entry, report.Files, masked)
		out.printf("")
		hidden = hidden || masked && hasSecrets(entry)
	}
	out.files(report)
	if err := out.Flush(); err != nil {
		return err
	}
	env.say("", fault.Note("counts", len(report.Entries), len(report.Files)))
	if hidden {
		env.say("  ", fault.Note("try-reveal"))
	}
	if len(report.Files) > 0 && !extracted {
		env.say("  ", fault.Note("try-extract"))
	}
	return nil
}

func hasSecrets(entry vault.Entry) bool {
	return slices.ContainsFunc(entry.Fields, func(field vault.Field) bool { return field.Secret })
}

func stateMarks(lang message.Language, entry vault.Entry) (marks []string) {
	if entry.State != "" {
		marks = append(marks, lang.State(entry.State))
	}
	if entry.Unverified {
		marks = append(marks, lang.Text("UNVERIFIED"))
	}
	return marks
}

func heading(lang message.Language, entry vault.Entry, index int) string {
	marks := append([]string{lang.Type(entry.Type)}, stateMarks(lang, entry)...)
	title := append(slices.Clip(entry.Folder), cmp.Or(entry.Name(), lang.Text("Entry {0}", index+1)))
	return fmt.Sprintf("%s  [%s]", text.Escape(strings.Join(title, " / ")), strings.Join(marks, ", "))
}

// entryLabel adds to an entry's heading what tells it from others of its title.
func entryLabel(lang message.Language, entry vault.Entry, index int) string {
	const longestSubtitle = 40
	subtitle := []rune(search.Subtitle(entry))
	if len(subtitle) > longestSubtitle {
		subtitle = append(subtitle[:longestSubtitle], '…')
	}
	return strings.TrimSpace(heading(lang, entry, index) + "  " + text.Escape(string(subtitle)))
}

// lines writes to standard output, and leaves errors to Flush.
type lines struct {
	*bufio.Writer
	lang message.Language
}

func (env *Env) lines() *lines { return &lines{bufio.NewWriter(env.output()), env.outLang} }

func (l *lines) fields(entry vault.Entry, files []vault.File, masked bool) {
	for _, field := range entry.Fields {
		value := format.Readable(field)
		if field.Secret && masked {
			value = mask
		}
		l.field(cmp.Or(l.lang.Label(field.Label), field.Name), value)
	}
	for _, attachment := range entry.Attachments {
		l.field(l.lang.Text("Attachment"), files[attachment.File].Path)
	}
	if entry.Saves != nil {
		l.field(l.lang.Text("In the saves"), strings.Join(entry.Saves, "; "))
	}
}

func (l *lines) printf(layout string, args ...any) { _, _ = fmt.Fprintf(l, layout+"\n", args...) }

// field marks each line of a long value, so that none can pose as a field or an entry.
func (l *lines) field(name, value string) {
	if !strings.Contains(value, "\n") {
		l.printf("  %s: %s", text.Escape(name), text.Escape(value))
		return
	}
	l.printf("  %s:", text.Escape(name))
	for line := range strings.SplitSeq(value, "\n") {
		l.printf("    | %s", text.Escape(line))
	}
}

func (l *lines) files(report export.Report) {
	for i, file := range report.Files {
		mark := ""
		switch {
		case report.Results != nil && report.Results[i].Partial:
			mark = "  [" + l.lang.Text("PARTIAL, UNVERIFIED") + "]"
		case report.Results != nil && report.Results[i].Err != nil:
			mark = "  [" + l.lang.Text("NOT RECOVERED") + "]"
		case file.Unverified:
			mark = "  [" + l.lang.Text("UNVERIFIED") + "]"
		}
		l.printf("%12d  %s%s", file.Size, text.Escape(file.Path), mark)
	}
}
