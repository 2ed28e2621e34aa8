package cli

import (
	"bytes"
	"cmp"
	"context"
	"flag"
	"io"
	"slices"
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
		p := &filePrinter{unlocker: newUnlocker(flags)}
		flags.BoolVar(&p.reveal, "reveal", false, "show the file on a terminal, with control characters escaped")
		flags.Int64Var(&p.offset, "offset", 0, "start at byte `N`")
		flags.Int64Var(&p.length, "length", -1, "write at most `N` bytes")
		return p.run
	},
}

type filePrinter struct {
	*unlocker
	reveal         bool
	offset, length int64
}

func (p *filePrinter) run(ctx context.Context, env *Env, operands []string) error {
	if env.StdoutIsTerminal && !p.reveal {
		return fault.Usage("cat-on-terminal")
	}
	if p.offset < 0 {
		return fault.Usage("bad-range")
	}
	last := len(operands) - 1
	opened, damage := p.open(ctx, env, operands[:last])
	if opened == nil {
		return damage
	}
	file, err := findFile(opened.Files, operands[last])
	if err != nil {
		return cmp.Or(damage, err) // the damage may be why it is not there
	}
	defer p.warnOfRepairs(env, opened)
	if err := writeRange(ctx, env, file, min(p.offset, file.Size), p.length); err != nil {
		return p.advise(err)
	}
	if file.Unverified {
		return damage
	}
	return nil
}

// findFile takes the last file with exactly that path, because the last is the newest.
// If there is none, it ignores leading slashes.
func findFile(files []vault.File, name string) (vault.File, error) {
	for _, file := range slices.Backward(files) {
		if file.Path == name {
			return file, nil
		}
	}
	for _, file := range slices.Backward(files) {
		if strings.TrimLeft(file.Path, "/") == strings.TrimLeft(name, "/") {
			return file, nil
		}
	}
	return vault.File{}, fault.Usage("no-such-file", name)
}

func writeRange(ctx context.Context, env *Env, file vault.File, offset, length int64) error {
	if length < 0 || length > file.Size-offset {
		length = file.Size - offset
	}
	if random, ok := file.Data.(io.ReaderAt); ok && length < file.Size {
		section := io.NewSectionReader(random, offset, length)
		file = extract.Verbatim(vault.Source{Name: file.Path, Size: length, Data: section})
		offset = 0
	}
	if env.StdoutIsTerminal {
		return showRange(ctx, env, file, offset, length)
	}
	return extract.CopyAuthentic(ctx, &window{env.output(), offset, length}, file)
}

func showRange(ctx context.Context, env *Env, file vault.File, offset, length int64) error {
	const mostShown = 16 << 20
	if length > mostShown {
		return fault.Usage("too-large-to-show")
	}
	var shown bytes.Buffer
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
