package export

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format/kdbx"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/text"
	"rescate/internal/text/safename"
)

// KDBX writes a KeePass database under a new passphrase, with no plaintext
// outside memory. A file that belongs to no entry gets an entry of its own.
func KDBX(ctx context.Context, w io.Writer, r Report, passphrase string) (Result, error) {
	if passphrase == "" {
		return Result{}, fault.Usage("new-passphrase-empty")
	}
	b := kdbxBuilder{files: r.Files, root: &kdbx.Group{Name: "Rescate"}, groups: map[string]*kdbx.Group{}}
	for _, entry := range r.Entries {
		b.add(ctx, entry)
	}
	attached := attachedFiles(r.Entries)
	for i, file := range r.Files {
		if steps := safename.Split(file.Path); !attached[i] {
			name := steps[len(steps)-1]
			b.add(
				ctx,
				vault.Entry{
					Type:        "file",
					Title:       name,
					Folder:      steps[:len(steps)-1],
					Unverified:  file.Unverified,
					Attachments: []vault.Attachment{{Name: name, File: i}},
				},
			)
		}
	}
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	err := kdbx.Write(ctx, w, []byte(passphrase), b.root)
	return b.Result, err
}

type kdbxBuilder struct {
	files  []vault.File
	root   *kdbx.Group
	groups map[string]*kdbx.Group
	size   int64
	Result
}

// A kdbxRecord keeps the names within one entry distinct.
type kdbxRecord struct {
	kdbx.Record
	names map[string]int
}

func (r *kdbxRecord) unique(kind, name string) string {
	name = writableName(name)
	for wanted := name; r.names[kind+name] > 0; name = fmt.Sprintf("%s (%d)", wanted, r.names[kind+wanted]) {
		r.names[kind+wanted]++
	}
	r.names[kind+name] = 1
	return name
}

func writableName(name string) string {
	if kdbx.Writable(name) && name != "" {
		return name
	}
	return cmp.Or(strings.NewReplacer("\ufffe", `\ufffe`, "\uffff", `\uffff`).Replace(text.Escape(name)), "_")
}

// set also attaches a value's exact bytes where KeePass's own strings cannot hold them.
func (r *kdbxRecord) set(name, value string, secret bool) (attachedToo bool) {
	name = r.unique("string ", name)
	r.Strings = append(r.Strings, kdbx.String{Name: name, Value: value, Protected: secret})
	if utf8.ValidString(value) && !strings.Contains(value, "\x00") {
		return false
	}
	r.Attachments = append(r.Attachments, kdbx.Attachment{Name: r.unique("file ", name+".bin"), Content: []byte(value)})
	return true
}

func (b *kdbxBuilder) add(ctx context.Context, e vault.Entry) {
	l := loginOf(e)
	record := kdbxRecord{names: map[string]int{}}
	set := func(name, value string, secret bool) {
		if record.set(name, value, secret) {
			b.Notes = append(b.Notes, fault.Note("export-exact-bytes", e.Title, name))
		}
	}
	set("Title", cmp.Or(e.Title, e.Type), false)
	set("UserName", l.username, false)
	set("Password", l.password, true)
	set("Notes", l.notes, false)
	for i, url := range l.urls {
		if i == 0 {
			set("URL", url, false)
		} else {
			set(fmt.Sprint("KP2A_URL_", i), url, false) // KeePassXC's further addresses
		}
	}
	record.names["string URL"] = 1

	uri := kdbxOTP(e)
	if uri != "" {
		set("otp", uri, true)
	}
	if e.Unverified {
		record.Tags = "unverified"
		l.others = append(l.others, unverifiedField)
	}
	for _, field := range l.others {
		if field.Name != "otp" || field.Value != uri {
			set(nameOf(field), field.Value, field.Secret)
		}
	}
	for _, attachment := range e.Attachments {
		if content, ok := b.read(ctx, b.files[attachment.File]); ok {
			record.Attachments = append(
				record.Attachments,
				kdbx.Attachment{Name: record.unique("file ", attachment.Name), Content: content},
			)
		} else if e.Type == "file" {
			return
		}
	}
	group := b.group(markedFolder(e))
	group.Entries = append(group.Entries, record.Record)
}

// kdbxOTP gives nothing for a counter, from which KeePassXC would make wrong codes.
func kdbxOTP(e vault.Entry) string {
	switch code := otp.Parse(e.OTP); {
	case code == nil || code.Period == 0:
		return ""
	case strings.HasPrefix(e.OTP, "otpauth://totp/"):
		return e.OTP
	default:
		return otp.URI(otp.Named(*code, e.Title))
	}
}

func (b *kdbxBuilder) read(ctx context.Context, file vault.File) ([]byte, bool) {
	if b.size+file.Size > limit.KDBXExport {
		b.Notes = append(b.Notes, fault.Note("export-file-too-large", file.Path, limit.KDBXExport>>20))
		return nil, false
	}
	content := bytes.NewBuffer(make([]byte, 0, file.Size))
	if err := file.Data.Copy(ctx, content); err != nil {
		b.Notes = append(b.Notes, fault.Note("file-lost", file.Path), fault.NoteOf(err))
		b.LostFiles = true
		return nil, false
	}
	b.size += file.Size
	return content.Bytes(), true
}

func (b *kdbxBuilder) group(folder []string) *kdbx.Group {
	group, key := b.root, ""
	for _, name := range folder[:min(len(folder), limit.Depth/2)] {
		key += "\x00" + name
		if b.groups[key] == nil {
			b.groups[key] = &kdbx.Group{Name: writableName(name)}
			group.Groups = append(group.Groups, b.groups[key])
		}
		group = b.groups[key]
	}
	return group
}
