package extract_test

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"testing"
	"time"

	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/extract"
)

// memory is a destination that is full after room files.
type memory struct {
	files map[string]string
	room  int
}

func (m *memory) Write(name string, _ time.Time, write func(io.Writer) error) (string, error) {
	if len(m.files) == m.room {
		return "", fault.WriteFailed(name, errors.New("disk full"))
	}
	var content bytes.Buffer
	if err := write(&content); err != nil {
		return "", err
	}
	m.files[name] = content.String()
	return name, nil
}

type damaged struct{}

func (damaged) Copy(_ context.Context, w io.Writer) error {
	_, _ = io.WriteString(w, "forged")
	return fault.Damaged("cut-short", "v")
}

func (damaged) Salvage(_ context.Context, w io.Writer) ([]vault.Gap, error) {
	_, err := io.WriteString(w, "re")
	return []vault.Gap{{Start: 2, End: 6}}, err
}

type panicking struct{}

func (panicking) Copy(context.Context, io.Writer) error { panic("a fault of ours") }

func whole(name string) vault.File { return vaulttest.Files{name: []byte("ok")}.Stored()[0] }

func codes(notes []vault.Note) (list []string) {
	for _, note := range notes {
		list = append(list, note.Code)
	}
	return list
}

func TestADamagedFileStopsNoOtherAndIsKeptOnlyOnRequest(t *testing.T) {
	unverified := whole("c")
	unverified.Unverified = true
	files := []vault.File{{Path: "a", Data: damaged{}}, whole("b?"), unverified}
	for salvage, want := range map[bool]string{
		false: "map[b_:ok unverified/c:ok] [file-lost cut-short] [renamed saved-unverified]",
		true:  "map[a.partial:re b_:ok unverified/c:ok] [file-partial] [renamed saved-unverified]",
	} {
		to := &memory{files: map[string]string{}, room: 9}
		results, err := extract.Run(t.Context(), files, to, extract.Options{Salvage: salvage})
		vaulttest.Must(t, err)
		losses, renames := extract.Notes(files, results, err)
		if got := fmt.Sprint(to.files, codes(losses), codes(renames)); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
		if outcome := extract.Outcome(results); outcome.Error() != "damaged: files-lost: 1: 3" {
			t.Errorf("the outcome is %v", outcome)
		}
	}
}

func TestAFullDestinationStopsTheRunAndMarksWhatWasNotReached(t *testing.T) {
	files := []vault.File{whole("a"), whole("b"), whole("c")}
	results, err := extract.Run(t.Context(), files, &memory{files: map[string]string{}, room: 1}, extract.Options{})
	if !fault.IsWriteFailure(err) || results[0].Err != nil || results[1].Err == nil || results[2].Err == nil {
		t.Errorf("got %v, %v", results, err)
	}
	if losses, _ := extract.Notes(files, results, err); len(losses) > 0 {
		t.Errorf("the files are blamed: %v", losses)
	}
}

func TestAPanicCostsOneFileAndOutranksDamage(t *testing.T) {
	files := []vault.File{{Data: damaged{}}, {Data: panicking{}}, whole("c")}
	results, err := extract.Run(t.Context(), files, extract.Discard, extract.Options{})
	if err != nil || results[2].Err != nil || vault.KindOf(extract.Outcome(results)) != vault.Failed {
		t.Errorf("got %v, %v", results, err)
	}
}

func TestAZIPHoldsOnlyWholeFilesOfAnySize(t *testing.T) {
	large := vaulttest.Noise(vaulttest.Random(1), 33<<20)
	files := append(vaulttest.Files{"large": large}.Stored(), vault.File{Path: "bad", Data: damaged{}}, whole("small"))
	var out bytes.Buffer
	archive := extract.NewZIP(&out)
	_, err := extract.Run(t.Context(), files, archive, extract.Options{})
	vaulttest.Must(t, err)
	vaulttest.Must(t, archive.Close())

	reader, err := zip.NewReader(bytes.NewReader(out.Bytes()), int64(out.Len()))
	vaulttest.Must(t, err)
	if len(reader.File) != 2 || reader.File[1].Name != "small" {
		t.Fatalf("%d members", len(reader.File))
	}
	member, err := reader.Open("large")
	vaulttest.Must(t, err)
	got, err := io.ReadAll(member)
	if err != nil || !bytes.Equal(got, large) {
		t.Errorf("%d bytes, %v", len(got), err)
	}
}

func TestASourceThatHasShrunkIsNotCopied(t *testing.T) {
	source := vault.Source{Name: "f", Size: 10, Data: bytes.NewReader([]byte("short"))}
	err := extract.Verbatim(source).Data.Copy(t.Context(), io.Discard)
	if err == nil || fault.NoteOf(err).Code != "changed-while-read" {
		t.Errorf("got %v", err)
	}
}

type zeros struct{}

func (zeros) Copy(context.Context, io.Writer) error { return fault.Damaged("cut-short", "v") }

func (zeros) Salvage(_ context.Context, w io.Writer) ([]vault.Gap, error) {
	_, err := w.Write(make([]byte, 10))
	return []vault.Gap{{End: 10}}, err
}

func TestRemainsThatAreOnlyZerosAreNotWritten(t *testing.T) {
	var out bytes.Buffer
	files := []vault.File{{Path: "a", Size: 10, Data: zeros{}}}
	archive := extract.NewZIP(&out)
	results, err := extract.Run(t.Context(), files, archive, extract.Options{Salvage: true})
	err = errors.Join(err, archive.Close())
	if err != nil || results[0].Partial || bytes.Contains(out.Bytes(), []byte(".partial")) {
		t.Errorf("got %+v, %v", results, err)
	}
}
