module rescate

go 1.26.8

require (
	filippo.io/age v1.3.2
	github.com/ProtonMail/go-crypto v1.5.2
	github.com/evanw/esbuild v0.28.2
	github.com/fernet/fernet-go v0.0.0-20240119011108-303da6aec611
	github.com/makiuchi-d/gozxing v0.1.1
	github.com/mmcloughlin/avo v0.6.0
	github.com/rfjakob/eme v1.2.0
	github.com/ulikunitz/xz v0.5.18
	github.com/zeebo/blake3 v0.2.4
	golang.org/x/crypto v0.60.0
	golang.org/x/sys v0.50.0
	golang.org/x/term v0.48.0
	golang.org/x/text v0.44.0
	rsc.io/qr v0.2.0
)

require (
	filippo.io/hpke v0.4.0 // indirect
	github.com/klauspost/cpuid/v2 v2.0.12 // indirect
	golang.org/x/mod v0.42.0 // indirect
	golang.org/x/sync v0.25.0 // indirect
	golang.org/x/tools v0.52.0 // indirect
	golang.org/x/xerrors v0.0.0-20200804184101-5ec99f83aff1 // indirect
)

ignore ./node_modules
