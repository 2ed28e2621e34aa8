package core_test

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"log"
	"os"
	"strings"

	"rescate/core"
	"rescate/core/vault"
)

func find(folder string) *core.Vault {
	sources, err := core.Sources(os.DirFS(folder))
	if err != nil {
		log.Fatal(err)
	}
	found, err := core.Detect(context.Background(), sources...)
	if err != nil {
		log.Fatal(err)
	}
	return found.Vaults[0]
}

func ExampleDetect() {
	sources, err := core.Sources(os.DirFS("../testdata/vaults/locksum/salt-missing/vault"))
	if err != nil {
		log.Fatal(err)
	}
	found, err := core.Detect(context.Background(), sources...)
	if err != nil {
		log.Fatal(err)
	}
	for _, v := range found.Vaults {
		fmt.Println(v.Info.Name, v.Info.Format, v.Info.Version, vault.KindOf(v.Problem))
	}
	// Output: encrypted_data.bin locksum LSV1 incomplete
}

func ExampleVault_Open() {
	ctx := context.Background()
	opened, err := find(
		"../testdata/sample",
	).Open(ctx, core.Credential{Passphrase: "lifeboat on the hill"}, core.Options{})
	if err != nil {
		log.Fatal(err)
	}
	entry := opened.Entries[0]
	fmt.Println(entry.Title, entry.Fields[0].Value)
	if err := opened.Files[0].Data.Copy(ctx, os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// Email owner@example.com
	// The spare keys are with the neighbours.
	// Las llaves de repuesto las tienen los vecinos.
}

func ExampleVault_Open_nearMisses() {
	v := find("../testdata/vaults/near-miss/caps-lock/vault")
	opened, err := v.Open(
		context.Background(),
		core.Credential{Passphrase: "hARBOUR-lAMP-41"},
		core.Options{NearMisses: true},
	)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(opened.Warnings[0].Code, opened.Corrected)
	// Output: slip-caps-lock Harbour-Lamp-41
}

// A DVault's files allow random access, which decrypts only the pages needed.
func ExampleVault_Open_randomAccess() {
	v := find("../testdata/vaults/dvault/files-and-variables/vault")
	opened, err := v.Open(context.Background(), core.Credential{Passphrase: "tall green ladder 7"}, core.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, file := range opened.Files {
		if random, ok := file.Data.(io.ReaderAt); ok && file.Size > 70_000 {
			n, err := random.ReadAt(make([]byte, 100), 69_000)
			fmt.Println(n, err)
		}
	}
	// Output: 100 <nil>
}

func ExampleLanguage_Explain() {
	_, err := find("../testdata/sample").Open(context.Background(), core.Credential{Passphrase: "no"}, core.Options{})
	for _, language := range []core.Language{core.English, core.Spanish} {
		whatHappened, _, _ := strings.Cut(language.Explain(err), "\n")
		fmt.Println(whatHappened)
	}
	// Output:
	// That passphrase does not open this vault.
	// Esa contraseña no abre esta bóveda.
}

func ExampleOpened_FS() {
	ctx := context.Background()
	credential := core.Credential{Passphrase: "lifeboat on the hill"}
	opened, err := find("../testdata/sample").Open(ctx, credential, core.Options{})
	if err != nil {
		log.Fatal(err)
	}
	names, err := fs.Glob(opened.FS(ctx), "attachments/*/*.txt")
	fmt.Println(names, err)
	// Output: [attachments/Letter/letter.txt] <nil>
}
