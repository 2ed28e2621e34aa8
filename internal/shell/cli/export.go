package cli

import (
	"context"
	"flag"
	"io"
	"path/filepath"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/disk"
	"rescate/internal/output/export"
)

var exportCommand = Command{
	name: "export", operands: "PATH...", fewest: 1,
	summary: "Write a vault's entries in a form that another program reads",
	details: `  kdbx       a KeePass database under a new passphrase: the safe way to move
  aegis      the one-time codes under a new passphrase, for a new phone
  json       everything, attachments included; NOT encrypted
  bitwarden  exact values, for most password managers to import; NOT encrypted
  csv        for reading in a spreadsheet; NOT encrypted

  rescate export --output new.kdbx vault.dat
  rescate export --format csv --output list.csv vault.sv`,
	choices: map[string][]string{"format": exportNames()},
	define: func(flags *flag.FlagSet) action {
		e := &exporter{unlocker: newMergingUnlocker(flags)}
		flags.StringVar(&e.kindName, "format", export.Recommended,
			"the `KIND` of export: kdbx (the default), aegis, json, bitwarden or csv")
		flags.StringVar(&e.output, "output", "", "write the new file `F`, and not standard output")
		flags.StringVar(&e.newPassphraseFile, "new-passphrase-file", "",
			"read the export's passphrase from `F`, and do not ask")
		return e.run
	},
}

func exportNames() (names []string) {
	for _, kind := range export.Kinds {
		names = append(names, kind.Name)
	}
	return names
}

type exporter struct {
	*unlocker
	kindName, output, newPassphraseFile string
	kind                                export.Kind
}

func (e *exporter) check(env *Env) (err error) {
	e.kind, err = export.KindNamed(e.kindName)
	toStdout := e.output == "" || e.output == "-"
	switch {
	case err != nil:
		return err
	case e.passphraseFile == "-" && e.newPassphraseFile == "-":
		return fault.Usage("stdin-twice")
	case toStdout && env.StdoutIsTerminal:
		return fault.Usage("export-on-terminal")
	case toStdout:
		e.output = ""
		return nil
	}
	return disk.CheckNew(e.output)
}

func (e *exporter) run(ctx context.Context, env *Env, paths []string) error {
	if err := e.check(env); err != nil {
		return err
	}
	e.targets = []string{e.output}
	opened, damage := e.open(ctx, env, paths)
	if opened == nil {
		return damage
	}
	return e.write(ctx, env, opened)
}

// write returns what went wrong in exporting, or else why the export is incomplete.
func (e *exporter) write(ctx context.Context, env *Env, opened *core.Opened) error {
	passphrase, err := e.passphrase(ctx, env)
	if err != nil {
		return err
	}
	report := export.Report{Contents: opened.Contents, Format: e.info.Format, Protection: e.info.Protection}
	report.Warnings = e.warnings
	var losses format.Losses
	err = e.toOutput(env, func(w io.Writer) (err error) {
		losses, err = export.Write(ctx, w, e.kind.Name, report, format.NewKey(passphrase))
		return err
	})
	e.warnOfRepairs(env, opened)
	if vault.KindOf(err) != vault.Cancelled {
		env.warn(losses.Notes...)
	}
	if err != nil {
		return err
	}
	if e.output == "" {
		return losses.Incomplete
	}
	env.say("", fault.Note("wrote", e.output))
	if err := e.writeParts(ctx, env, opened); err != nil {
		return err
	}
	return losses.Incomplete
}

func (e *exporter) writeParts(ctx context.Context, env *Env, opened *core.Opened) error {
	folder, name := filepath.Split(e.output)
	for _, part := range export.Parts(e.kind.Name, &opened.Contents, name) {
		write := func(w io.Writer) error { return part.Write(format.NewOutput(ctx, w)) }
		if err := disk.StreamNew(folder+part.Name, write); err != nil {
			return err
		}
		env.say("", fault.Note("wrote", folder+part.Name))
	}
	return nil
}

// passphrase asks for the export's new passphrase, or warns that the export is not encrypted.
func (e *exporter) passphrase(ctx context.Context, env *Env) (string, error) {
	if !e.kind.IsEncrypted() {
		env.warn(fault.Note("export-not-encrypted"))
		return "", nil
	}
	return env.newPassphrase(ctx, e.newPassphraseFile, "--new-passphrase-file")
}

func (e *exporter) toOutput(env *Env, write func(io.Writer) error) error {
	if e.output == "" {
		return write(env.output())
	}
	return disk.StreamNew(e.output, write)
}
