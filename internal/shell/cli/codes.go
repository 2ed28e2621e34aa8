package cli

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format/shared/codes"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/disk"
	"rescate/internal/output/export"
	"rescate/internal/shell/search"
	"rescate/internal/text"
)

var codesCommand = Command{
	name: "codes", operands: "PATH [SEARCH]", fewest: 1,
	summary: "Print a vault's one-time codes as they are now",
	details: `It works on any vault that has codes. SEARCH keeps the accounts that have all of
its words. Where no code can be made, it gives the reason and the secret.

  rescate codes backup.2fas
  rescate codes --json Passwords.kdbx mail`,
	define: func(flags *flag.FlagSet) action {
		p := &codePrinter{unlocker: newMergingUnlocker(flags)}
		flags.BoolVar(&p.json, "json", false, "print one JSON object")
		flags.BoolVar(&p.reveal, "reveal", false, "show secrets on a terminal")
		return p.run
	},
}

type codePrinter struct {
	*unlocker
	json, reveal bool
}

func (p *codePrinter) run(ctx context.Context, env *Env, operands []string) error {
	paths := 1
	for paths < len(operands) && (p.merges || isPictureName(operands[paths])) && disk.Exists(operands[paths]) {
		paths++
	}
	if len(operands) > paths+1 {
		return fault.Usage("bad-operands", "codes", "PATH [SEARCH]")
	}
	opened, outcome := p.open(ctx, env, operands[:paths])
	var report export.Report
	if opened != nil {
		p.warnOfRepairs(env, opened)
		var none error
		report.Entries, none = findAccounts(opened.Entries, strings.Join(operands[paths:], ""))
		outcome = cmp.Or(p.advise(outcome), none)
	}

	now := time.Now() // read only now, because unlocking can take longer than a code lasts
	var err error
	if p.json {
		err = p.complete(report, outcome).WriteCodes(env.output(), now.Unix())
	} else if report.Entries != nil {
		err = printCodes(env, report.Entries, now, env.StdoutIsTerminal && !p.reveal)
	}
	return cmp.Or(err, outcome)
}

// isPictureName lets the pictures of one transfer follow each other, where a search would stand.
func isPictureName(operand string) bool {
	return slices.Contains([]string{".png", ".jpg", ".jpeg"}, strings.ToLower(filepath.Ext(operand)))
}

func findAccounts(entries []vault.Entry, typed string) (accounts []vault.Entry, none error) {
	if !slices.ContainsFunc(entries, codes.Has) {
		return nil, fault.Failed("no-codes")
	}
	terms := search.Parse(typed)
	for _, r := range sortedRows(entries, nil) {
		if codes.Has(entries[r.index]) && terms.Match(r.folded) {
			accounts = append(accounts, entries[r.index])
		}
	}
	if accounts == nil {
		return nil, fault.Failed("no-codes-match", typed)
	}
	return accounts, nil
}

func printCodes(env *Env, accounts []vault.Entry, now time.Time, masked bool) error {
	out := env.lines()
	isTimed, isHidden := false, false
	for _, e := range accounts {
		out.account(e, now.Unix(), masked)
		isTimed = isTimed || e.Code != nil && e.Code.Period > 0
		isHidden = isHidden || e.Code == nil && masked
	}
	if err := out.Flush(); err != nil {
		return err
	}
	if isTimed {
		env.say("", fault.Note("codes-clock", now.Format(time.DateTime+" MST")))
	}
	if isHidden {
		env.say("  ", fault.Note("try-reveal"))
	}
	return nil
}

func (l *lines) account(e vault.Entry, seconds int64, masked bool) {
	const layout = "%-10s  %6s  %s"
	switch {
	case e.Code == nil:
		l.printf(layout, "-", "", l.accountName(e))
		l.whyNoCode(e)
		l.secret(l.lang.Label("Secret"), codes.StoredSecret(e), masked)
		l.secret(l.lang.Label("PIN"), codes.StoredPIN(e), masked)
	case e.Code.Period == 0:
		l.printf(layout, otp.At(*e.Code, seconds), fmt.Sprint("#", e.Code.Counter), l.accountName(e))
	default:
		left := fmt.Sprint(otp.SecondsLeft(*e.Code, seconds), " s")
		l.printf(layout, otp.At(*e.Code, seconds), left, l.accountName(e))
	}
}

// accountName has the title that the owner saw, which in a password manager need not be the issuer.
func (l *lines) accountName(e vault.Entry) string {
	name := e.Name()
	if account := codes.Named(e).Account; account != name {
		name = strings.TrimSpace(name + "  " + account)
	}
	name = text.Escape(name)
	if marks := stateMarks(l.lang, e); marks != nil {
		name += "  [" + strings.Join(marks, ", ") + "]"
	}
	return name
}

func (l *lines) whyNoCode(e vault.Entry) {
	for line := range strings.SplitSeq(l.lang.Note(codes.WhyNone(e)), "\n") {
		l.printf("  %s", strings.TrimSpace(line))
	}
}

func (l *lines) secret(name, value string, masked bool) {
	switch {
	case value == "":
	case masked:
		l.field(name, mask)
	default:
		l.field(name, value)
	}
}
