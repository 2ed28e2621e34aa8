package core_test

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/detect"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input/container"
)

// A subject is a vault that opens, and what it holds.
type subject struct {
	vaulttest.Case
	info vault.Info
	want outcome
	kdfs *vaulttest.KDFs
}

func (s subject) open(t *testing.T, files vaulttest.Files, options core.Options) outcome {
	t.Helper()
	return with(s.kdfs).recover(t, files, credentialOf(s.Case), options)
}

func (s subject) keepsNames() bool { return detect.FormatNamed(s.Format).KeepsNames() }

func TestConformance(t *testing.T) {
	t.Parallel()
	t.Cleanup(func() { t.Log(&tallies) })
	for _, f := range detect.Formats {
		for i, c := range vaulttest.Suite(t, f.Name, "conformance") {
			// Damage takes most of the time, so the usual suite does it to one vault of each format.
			isDamaged := i == 0 || vaulttest.IsDeep() || *rounds > 0
			t.Run(c.ID, func(t *testing.T) { subject{Case: c}.conforms(t, isDamaged) })
		}
		for _, c := range vaulttest.Suite(t, f.Name, "accidents") {
			t.Run(c.ID, func(t *testing.T) { subject{Case: c}.opened(t).hasAccidents(t) })
		}
	}
}

// opened returns the subject with what it holds. From here on its test runs beside the others.
func (s subject) opened(t *testing.T) subject {
	t.Parallel()
	s.kdfs = &vaulttest.KDFs{}
	s.want = s.open(t, s.Vault, core.Options{})
	if s.want.err != nil || len(s.want.verified) == 0 {
		t.Fatalf("does not open: %v", s.want.err)
	}
	s.kdfs.Freeze()
	s.info = s.want.Info
	return s
}

func (s subject) conforms(t *testing.T, isDamaged bool) {
	s = s.opened(t)
	t.Run("is described without a credential", s.isDescribed)
	if !s.keepsNames() { // package cloud tests what comes of renaming their files
		t.Run("is found by content", s.isFoundByContent)
	}
	t.Run("opens through wrappings", s.opensThroughWrappings)
	if s.info.Credential != vault.NoCredential {
		t.Run("gives nothing for a wrong key", s.refusesWrongKeys)
		t.Run("finds a near miss on request", s.findsANearMiss)
		t.Run("is found from what its owner remembers", s.isFoundFromMemory)
	}
	t.Run("can be cancelled", s.canBeCancelled)
	if !isDamaged {
		return
	}
	t.Run("survives a changed byte", s.survives(changeByte))
	t.Run("survives a cut", s.survives(func(data []byte, at, _ int) []byte { return data[:at] }))
	t.Run("survives a zeroed stretch", s.survives(zeroStretch))
	s.hasAccidents(t)
}

func (s subject) hasAccidents(t *testing.T) {
	for _, a := range accidents {
		t.Run("accident/"+a.name, func(t *testing.T) { s.comesBackFrom(t, a) })
	}
}

func (s subject) detect(t *testing.T) *core.Vault {
	found, err := core.Detect(
		t.Context(),
		s.Vault.With("holiday.jpg", []byte("\xff\xd8\xff\xe0 a picture")).Sources()...)
	vaulttest.Must(t, err)
	if len(found.Vaults) != 1 {
		t.Fatalf("found %d vaults", len(found.Vaults))
	}
	return found.Vaults[0]
}

func (s subject) isDescribed(t *testing.T) {
	v := s.detect(t)
	hasItsCipher := (v.Info.Cipher == "") == (v.Info.Protection == vault.NotEncrypted)
	if v.Problem != nil || v.Info.Format != s.Format || !hasItsCipher || v.Info.Credential == "" {
		t.Errorf("got %+v, %v", v.Info, v.Problem)
	}
	if len(v.Sources()) != len(s.Vault) {
		t.Errorf("%d files belong to it, want %d", len(v.Sources()), len(s.Vault))
	}
}

func (s subject) isFoundByContent(t *testing.T) {
	renamed := vaulttest.Files{}
	for i, name := range s.Vault.Names() {
		renamed[fmt.Sprint("found.000/FILE", i, ".CHK")] = s.Vault[name]
	}
	got := s.open(t, renamed, core.Options{})
	if got.Opened != nil && len(got.Files) == 1 { // one with no stored name takes that of the input
		last := len(got.verified) - 1
		got.verified[last] = strings.Replace(got.verified[last], "FILE0.CHK", s.want.Files[0].Path, 1)
	}
	wantSame(t, got, s.want)
}

func (s subject) opensThroughWrappings(t *testing.T) {
	var packed bytes.Buffer
	vaulttest.Must(
		t,
		container.Write(
			t.Context(),
			&packed,
			[]byte(`<meta name="generator" content="Rescate">`),
			container.Label{},
			s.Vault.Sources(),
		),
	)
	inZIP := vaulttest.Files{"a.zip": s.Vault.ZIP(t)}
	wrapped := map[string]vaulttest.Files{
		"zip":        inZIP,
		"zip in zip": {"b.zip": inZIP.ZIP(t)},
		"kit":        {"kit.html": packed.Bytes()},
		"email":      {"saved.eml": asAttachments(s.Vault)},
		"gzip":       {},
		"base64":     {},
	}
	for name, data := range s.Vault {
		wrapped["gzip"][name+".gz"] = vaulttest.Gzip(t, data)
		letters := slices.Collect(slices.Chunk([]byte(base64.StdEncoding.EncodeToString(data)), 76))
		wrapped["base64"][name] = append(bytes.Join(letters, []byte("\r\n")), '\n')
	}
	if s.keepsNames() {
		maps.DeleteFunc(wrapped, func(name string, _ vaulttest.Files) bool {
			return slices.Contains([]string{"email", "gzip", "base64"}, name) // they take one file at a time
		})
	}
	for name, files := range wrapped {
		wantSame(t, s.open(t, files, core.Options{}), s.want, name)
	}
}

func (s subject) refusesWrongKeys(t *testing.T) {
	for seed := range vaulttest.ByDepth(5, 40) {
		wrong := core.Credential{Passphrase: fmt.Sprint("wrong ", seed)}
		if s.detect(t).Info.Credential == vault.Identity {
			wrong.KeyFile = []byte("AGE-SECRET-KEY-1GFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPQ4EGAEX")
		}
		if s.info.Credential == vault.OpenPGPKey {
			wrong.KeyFile = s.KeyFile
		}
		got := with(s.kdfs).briefly().recover(t, s.Vault, wrong, salvage)
		wantKind(t, got.err, vault.WrongPassphrase)
		if got.Opened != nil {
			t.Fatal("a wrong key gave contents")
		}
	}
}

func (s subject) findsANearMiss(t *testing.T) {
	mistyped := credentialOf(s.Case)
	switch s.detect(t).Info.Credential {
	case vault.Identity:
		return // there is no passphrase
	case vault.Words:
		mistyped.Passphrase = "?" + s.Passphrase[strings.Index(s.Passphrase, " "):]
	default:
		mistyped.Passphrase += "x"
	}
	wantKind(t, with(s.kdfs).recover(t, s.Vault, mistyped, core.Options{}).err, vault.WrongPassphrase)
	got := with(s.kdfs).recover(t, s.Vault, mistyped, core.Options{NearMisses: true})
	wantSame(t, got, s.want)
	if got.Corrected != s.Passphrase {
		t.Errorf("corrected to %q", got.Corrected)
	}
}

func (s subject) canBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := s.detect(t).Open(ctx, credentialOf(s.Case), core.Options{NearMisses: true})
	wantKind(t, err, vault.Cancelled)
}

func changeByte(data []byte, at, noise int) []byte {
	data[at] ^= byte(1 + noise%255)
	return data
}

func zeroStretch(data []byte, at, noise int) []byte {
	clear(data[at:min(at+1+noise%512, len(data))])
	return data
}

// survives damages each of the first bytes of each file, and seeded others. The usual suite takes a sample of them.
// Whatever then comes out as verified must be in the original, and success must give all of it.
func (s subject) survives(damage func(data []byte, at, noise int) []byte) func(*testing.T) {
	return func(t *testing.T) {
		const headerBytes, others, oneIn = 72, 40, 8
		sample := vaulttest.Random(seedOf(t.Name()))
		random := vaulttest.Random(7)
		for _, name := range s.Vault.Names() {
			for round := range min(len(s.Vault[name]), headerBytes+others) {
				at := round
				if round >= headerBytes {
					at = random.IntN(len(s.Vault[name]))
				}
				noise := random.IntN(1 << 16)
				if !vaulttest.IsDeep() && sample.IntN(oneIn) != 0 {
					continue
				}
				files := s.Vault.With(name, damage(bytes.Clone(s.Vault[name]), at, noise))
				for _, options := range []core.Options{{}, salvage} {
					got := with(s.kdfs).briefly().recover(t, files, credentialOf(s.Case), options)
					s.checkDamaged(t, got, options, fmt.Sprint(name, " at ", at, options))
				}
			}
		}
	}
}

func (s subject) checkDamaged(t *testing.T, got outcome, options core.Options, what string) {
	t.Helper()
	switch {
	case got.Opened == nil:
		return
	case !format.CanConfirmRepair(s.info):
		checkUnprotected(t, got, what)
		return
	case s.info.Protection == vault.SecretsOnly:
		s.checkSecrets(t, got, what)
		return
	case got.err == nil:
		wantSame(t, got, s.want, what)
	}
	if len(got.unverified) > 0 && (!options.Salvage || vault.KindOf(got.err) != vault.Damaged) {
		t.Fatalf("%s: unverified data with %v", what, got.err)
	}
	for _, item := range got.verified {
		if !slices.Contains(s.want.verified, item) && !strings.HasPrefix(item, `"stream.bin"`) {
			t.Fatalf("%s: %s passes for verified", what, item)
		}
	}
	if options.Salvage {
		vaulttest.ReadFiles(t.Context(), t, &got.Contents)
	}
}

// checkUnprotected is for a vault in which a change can go unnoticed. It must say so, and claim no repair.
func checkUnprotected(t *testing.T, got outcome, what string) {
	t.Helper()
	isWarned := got.warns("anyone-can-read") || got.warns("unauthenticated")
	if !isWarned || format.CanConfirmRepair(got.Info) || len(got.Repaired()) > 0 {
		t.Fatalf("%s: passes for %s, with %v", what, got.Info.Protection, got.Warnings)
	}
}

// checkSecrets is for a vault whose names and settings are in the clear.
func (s subject) checkSecrets(t *testing.T, got outcome, what string) {
	t.Helper()
	secrets, want := secretsOf(got), secretsOf(s.want)
	empty := sha256.Sum256(nil)
	isNewAndEmpty := func(secret string) bool { return secret == string(empty[:]) && !slices.Contains(want, secret) }
	if s.Format == "zip" { // a folder whose name has changed passes for an empty file
		secrets = slices.DeleteFunc(secrets, isNewAndEmpty)
	}
	// Where no mark ends a file, one that is cut to its header passes for empty. These have one chunk each.
	isFalse := func(secret string) bool {
		return !slices.Contains(want, secret) && (!s.keepsNames() || !isNewAndEmpty(secret))
	}
	if slices.ContainsFunc(secrets, isFalse) || got.err == nil && len(secrets) != len(want) {
		t.Fatalf("%s: got the secrets %q, with %v", what, secrets, got.err)
	}
}

// secretsOf passes over the members that a change to the settings has made unknown, which are masked too.
func secretsOf(o outcome) (secrets []string) {
	isSecret := func(field vault.Field) bool {
		return field.Name == "secret" || field.Role == vault.Password || strings.HasSuffix(field.Name, "number")
	}
	for _, entry := range o.Entries {
		if at := slices.IndexFunc(entry.Fields, isSecret); at >= 0 && !entry.Unverified {
			secrets = append(secrets, entry.Fields[at].Value)
		}
	}
	return append(secrets, o.fileHashes...)
}
