package cli

import (
	"cmp"
	"context"
	"flag"
	"runtime"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/disk"
	"rescate/internal/output/export"
	"rescate/internal/output/extract"
)

// Open is in the Node runner too.
var Open = Command{
	name: "open", operands: "PATH...", fewest: 1,
	summary: "Print a vault's entries, and authenticate or extract its files",
	details: `PATH is a vault, its folder, its loose files, a ZIP of it or a personal kit.
The passphrase is asked for with no echo, and is never taken from an argument.

  rescate open vault.sv
  rescate open --extract recovered my.lbox
  rescate open --near-misses --salvage ~/.locksum`,
	define: func(flags *flag.FlagSet) action {
		o := &opener{unlocker: newMergingUnlocker(flags)}
		flags.BoolVar(&o.json, "json", false, "print one JSON object with every value exactly as stored, never masked")
		flags.BoolVar(&o.reveal, "reveal", false, "show secrets on a terminal")
		flags.StringVar(&o.extractTo, "extract", "", "write files and attachments under `DIR`, overwriting nothing")
		flags.StringVar(&o.repairTo, "save-repaired", "",
			"write a whole copy of the vault that --salvage has repaired under `DIR`, and check it")
		return o.run
	},
}

type opener struct {
	*unlocker
	json, reveal        bool
	extractTo, repairTo string
}

// filesAtOnce keeps every core busy while others wait for the disk.
func filesAtOnce() int { return min(4*runtime.GOMAXPROCS(0), 32) }

func (o *opener) run(ctx context.Context, env *Env, paths []string) error {
	if o.repairTo != "" && !o.options.Salvage {
		return fault.Usage("needs-salvage", "--save-repaired")
	}
	if o.repairTo != "" && o.merges {
		return fault.Usage("repaired-or-merged")
	}
	o.targets = []string{o.extractTo, o.repairTo}
	opened, outcome := o.open(ctx, env, paths)
	var report export.Report
	if opened != nil {
		results, filesErr := o.recoverFiles(ctx, env, opened.Files)
		saveErr := o.saveRepaired(ctx, env, opened)
		report = export.Report{Contents: opened.Contents, Results: results}
		outcome = o.advise(cmp.Or(saveErr, filesErr, outcome))
	}

	var err error
	if o.json {
		err = o.printJSON(env, report, outcome)
	} else if opened != nil {
		masked := env.StdoutIsTerminal && !o.reveal
		err = printContents(env, report, masked, o.extractTo != "")
	}
	return cmp.Or(err, outcome)
}

func (u *unlocker) printJSON(env *Env, report export.Report, outcome error) error {
	return u.complete(report, outcome).Write(env.output())
}

// complete adds the vault's format, the outcome and all the warnings to a report.
func (u *unlocker) complete(report export.Report, outcome error) export.Report {
	report.Format = u.info.Format
	report.Protection = u.info.Protection
	report.Outcome = vault.KindOf(outcome)
	report.Warnings = u.warnings
	if outcome != nil {
		report.Warnings = append(report.Warnings, fault.NoteOf(outcome))
	}
	return report
}

func (o *opener) recoverFiles(ctx context.Context, env *Env, files []vault.File) ([]extract.Result, error) {
	to := extract.Discard
	options := extract.Options{Width: filesAtOnce()}
	if o.extractTo != "" && len(files) > 0 {
		target, err := disk.NewTarget(o.extractTo)
		if err != nil {
			return nil, err
		}
		defer target.Sync()
		to, options.Salvage = target, o.options.Salvage
	}
	results, err := extract.Run(ctx, files, to, options)
	losses, renames := extract.Notes(files, results, err)
	o.warn(env, append(renames, losses...)...)
	if err != nil {
		return results, err
	}
	return results, extract.Outcome(results)
}
