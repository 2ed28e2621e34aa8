package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"flag"
	"time"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/message"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/export"
	"rescate/internal/text"
)

var inspect = Command{
	name: "inspect", operands: "PATH...", fewest: 1,
	summary: "Say what a vault is and what it needs, with no passphrase",
	details: `It reads headers alone, which nothing authenticates. Give it a whole folder or drive
to find the vaults in it. It also names the other locked files, and what opens them.`,
	define: func(flags *flag.FlagSet) action {
		asJSON := flags.Bool("json", false, "print one JSON object")
		return func(ctx context.Context, env *Env, paths []string) error {
			found, noVault := findVaults(ctx, paths)
			if others := core.AlsoFound(noVault); others != nil {
				found = &finding{Found: &core.Found{AlsoFound: others}}
			} else if noVault != nil {
				return noVault
			}
			var err error
			env.warnBriefly(found.Warnings)
			env.tell(describeCards(found.seals)...)
			if *asJSON {
				err = env.printValue(descriptions(found))
			} else {
				err = printDescriptions(env, found)
			}
			for _, v := range found.Vaults {
				err = cmp.Or(err, v.Problem)
			}
			return cmp.Or(err, noVault)
		}
	},
}

func (env *Env) printValue(value any) error {
	encoder := json.NewEncoder(env.output())
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

type vaultDescription struct {
	Name       text.Exact       `json:"name"`
	Format     string           `json:"format"`
	Version    text.Exact       `json:"version"`
	Cipher     string           `json:"cipher"`
	KDF        string           `json:"kdf"`
	Credential vault.Credential `json:"credential"`
	KeyFile    bool             `json:"key_file"`
	Recovery   bool             `json:"recovery_key"`
	Shares     int              `json:"shares"`
	Guess      bool             `json:"guess"`
	Outcome    vault.Kind       `json:"outcome"`
	Warnings   []export.Message `json:"warnings"`
	Folder     text.Exact       `json:"folder"`
	Size       int64            `json:"size"`
	Modified   time.Time        `json:"modified,omitzero"`
	Protection vault.Protection `json:"protection"`
}

func notesOn(v *core.Vault) []vault.Note {
	var notes []vault.Note
	if v.Info.Guess {
		notes = append(notes, fault.Note("guessed"))
	}
	notes = append(notes, v.Info.Notes...)
	if v.Problem != nil {
		notes = append(notes, fault.NoteOf(v.Problem))
	}
	return notes
}

func messages(notes []vault.Note) []export.Message {
	converted := make([]export.Message, len(notes))
	for i, note := range notes {
		converted[i] = export.MessageOf(note)
	}
	return converted
}

func descriptions(found *finding) any {
	vaults := []vaultDescription{}
	for _, v := range found.Vaults {
		vaults = append(vaults, vaultDescription{
			Name:       text.Exact(v.Info.Name),
			Format:     v.Info.Format,
			Version:    text.Exact(v.Info.Version),
			Cipher:     v.Info.Cipher,
			KDF:        v.Info.KDF,
			Credential: v.Info.Credential,
			KeyFile:    v.Info.KeyFile,
			Recovery:   v.Info.Recovery,
			Shares:     v.Info.Shares,
			Guess:      v.Info.Guess,
			Outcome:    cmp.Or(vault.KindOf(v.Problem), "ok"),
			Warnings:   messages(notesOn(v)),
			Folder:     text.Exact(found.places[v].folder),
			Size:       found.places[v].size,
			Modified:   found.places[v].modified.UTC(),
			Protection: v.Info.Protection,
		})
	}
	return map[string]any{
		"vaults":     vaults,
		"note":       text.Exact(found.Note),
		"warnings":   messages(found.Warnings),
		"also_found": describeLocked(found.AlsoFound),
	}
}

func printDescriptions(env *Env, found *finding) error {
	out := env.lines()
	lang := env.outLang
	if found.Note != "" {
		out.printf("%s", lang.Text("Personal kit"))
		out.field(lang.Text("Note"), found.Note)
	}
	for _, v := range found.Vaults {
		out.printf("%s", text.Escape(v.Info.Name))
		for _, row := range [][2]string{
			{lang.Text("Format"), v.Info.Format},
			{lang.Text("Folder"), found.places[v].folder},
			{lang.Text("Size"), lang.Text("{0} bytes", found.places[v].size)},
			{lang.Text("Modified"), found.places[v].date()},
			{lang.Text("Version"), v.Info.Version},
			{lang.Text("Cipher"), v.Info.Cipher},
			{"KDF", v.Info.KDF},
			{lang.Text("Needs"), needs(lang, v.Info)},
		} {
			if row[1] != "" {
				out.field(row[0], row[1])
			}
		}
		for _, note := range notesOn(v) {
			out.field(lang.Text("Note"), lang.Note(note))
		}
	}
	out.alsoFound(found.AlsoFound)
	return out.Flush()
}

func needs(lang message.Language, info vault.Info) string {
	switch {
	case info.Credential == vault.NoCredential:
		return lang.Text("nothing")
	case info.Credential == vault.Identity:
		return lang.Text("identity")
	case info.Credential == vault.OpenPGPKey:
		return lang.Text("private key, and its passphrase")
	case info.Credential == vault.Words:
		return lang.Text("words")
	case info.KeyFile:
		return lang.Text("passphrase, and a key file if it has one")
	case info.Shares > 0:
		return lang.Text("passphrase, recovery key or shares")
	case info.Recovery:
		return lang.Text("passphrase or recovery key")
	}
	return lang.Text("passphrase")
}
