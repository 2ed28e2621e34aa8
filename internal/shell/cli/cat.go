package cli

import (
	"bytes"
	"cmp"
	"context"
	"flag"
	"io"
	"strings"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/extract"
	"rescate/internal/text"
)

var cat = Command{
	name: "cat", operands: "PATH... FILE", fewest: 2,
	summary: "Write one of a vault's files to standard output",
	details: `FILE is a path as "list" shows it. Nothing is written until all of it has been
authenticated. From a DVault, a range decrypts only the pages under it.

  rescate cat my.lbox docs/taxes.csv > taxes.csv`,
	define: func(flags *flag.FlagSet) action {
		u := newUnlocker(flags)
		reveal := flags.Bool("reveal", false, "show the file on a terminal, with control characters escaped")
		offset := flags.Int64("offset", 0, "start at byte `N`")
		length := flags.Int64("length", -1, "write at most `N` bytes")
		return func(ctx context.Context, env *Env, operands []string) error {
			if env.StdoutIsTerminal && !*reveal {
				return fault.Usage("cat-on-terminal")
			}
			if *offset < 0 {
				return fault.Usage("bad-range")
			}
			last := len(operands) - 1
			opened, damage := u.open(ctx, env, operands[:last])
			if opened == nil {
				return damage
			}
			file, err := findFile(opened.Files, operands[last])
			if err != nil {
				return cmp.Or(damage, err)
			}
			defer u.warnOfRepairs(env, opened)
			if err := writeRange(ctx, env, file, min(*offset, file.Size), *length); err != nil || !file.Unverified {
				return u.advise(err, true)
			}
			return damage
		}
	},
}

// findFile takes the last of a path's namesakes, which is the newest.
func findFile(files []vault.File, name string) (found vault.File, err error) {
	for _, file := range files {
		if strings.TrimLeft(file.Path, "/") == strings.TrimLeft(name, "/") && (found.Path != name || file.Path == name) {
			found = file
		}
	}
	if found.Data == nil {
		return found, fault.Usage("no-such-file", name)
	}
	return found, nil
}

func writeRange(ctx context.Context, env *Env, file vault.File, offset, length int64) error {
	if length < 0 || length > file.Size-offset {
		length = file.Size - offset
	}
	if random, ok := file.Data.(io.ReaderAt); ok && length < file.Size {
		file = extract.Verbatim(vault.Source{Name: file.Path, Size: length, Data: io.NewSectionReader(random, offset, length)})
		offset = 0
	}
	if results, err := extract.Run(ctx, []vault.File{file}, extract.Discard, extract.Options{}); err != nil || results[0].Err != nil {
		return cmp.Or(err, results[0].Err)
	}
	if !env.StdoutIsTerminal {
		return file.Data.Copy(ctx, &window{env.output(), offset, length})
	}
	const mostShown = 16 << 20
	var shown bytes.Buffer
	if length > mostShown {
		return fault.Usage("cat-on-terminal")
	}
	if err := file.Data.Copy(ctx, &window{&shown, offset, length}); err != nil {
		return err
	}
	out := env.lines()
	for line := range strings.Lines(shown.String()) {
		out.printf("%s", text.Escape(strings.TrimSuffix(line, "\n")))
	}
	return out.Flush()
}

// A window passes on one range of what is written to it.
type window struct {
	w          io.Writer
	skip, left int64
}

func (w *window) Write(p []byte) (int, error) {
	skipped := min(w.skip, int64(len(p)))
	kept := min(w.left, int64(len(p))-skipped)
	w.skip -= skipped
	w.left -= kept
	_, err := w.w.Write(p[skipped:][:kept])
	return len(p), err
}
