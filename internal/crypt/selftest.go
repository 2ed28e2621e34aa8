package crypt

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"slices"

	"rescate/internal/outcome/fault"
)

// A knownAnswer exercises one primitive through the package's own entry points,
// on enough data to take the fast path where there is one.
type knownAnswer struct {
	name    string
	adopt   func()
	offered bool
	compute func(ctx context.Context) ([]byte, error)
	want    string
}

// Use tests every primitive, and adopts the offered fast paths that pass.
// It returns the names of the fast paths in use, and fails if the reference itself is wrong.
func Use(ctx context.Context, offered FastPaths) (adopted []string, err error) {
	fast = FastPaths{}
	for _, test := range knownAnswers(offered) {
		before := fast
		test.adopt()
		if test.offered && test.passes(ctx) {
			adopted = append(adopted, test.name)
			continue
		}
		fast = before
		if !test.passes(ctx) {
			return nil, fault.Failed("self-test-failed", test.name)
		}
	}
	if fast.Argon2 != nil {
		fast.Reserve = offered.Reserve
		fast.Release = offered.Release
	}
	fast.Workers = offered.Workers
	return adopted, nil
}

func (k knownAnswer) passes(ctx context.Context) bool {
	got, err := k.compute(ctx)
	return err == nil && hex.EncodeToString(got) == k.want
}

// counting returns the bytes 0 to 250 over and over, as BLAKE3's own vectors do.
func counting(size int) []byte {
	data := make([]byte, size)
	for i := range data {
		data[i] = byte(i % 251)
	}
	return data
}

func digest(data []byte) ([]byte, error) {
	sum := sha256.Sum256(data)
	return sum[:], nil
}

// sealAndOpen returns a digest of a sealed message that opens, and that is
// refused once a bit of it is changed.
func sealAndOpen(cipher Cipher) func(context.Context) ([]byte, error) {
	return func(context.Context) ([]byte, error) {
		key := Key{cipher, counting(KeySize)}
		nonce := counting(standardNonceSize)
		plain := counting(4200)
		sealed := key.Seal(nil, nonce, plain, nonce)
		opened, _ := key.Open(nonce, sealed, nonce)
		forged := bytes.Clone(sealed)
		forged[100] ^= 1
		if _, accepted := key.Open(nonce, forged, nonce); accepted || !bytes.Equal(opened, plain) {
			return nil, nil
		}
		return digest(sealed)
	}
}

// knownAnswers takes Argon2id from RFC 9106, scrypt from RFC 7914 and BLAKE3
// from its published vectors. OpenSSL computed the others.
func knownAnswers(f FastPaths) []knownAnswer {
	repeat := func(b byte, n int) []byte { return bytes.Repeat([]byte{b}, n) }
	key := counting(KeySize)
	return []knownAnswer{{
		"argon2",
		func() { fast.Argon2 = f.Argon2 },
		f.Argon2 != nil,
		func(ctx context.Context) ([]byte, error) {
			kdf := Argon2{Passes: 3, KiB: 32, Lanes: 4, Salt: repeat(2, 16), Secret: repeat(3, 8), Data: repeat(4, 12)}
			return kdf.Key(ctx, Direct, repeat(1, 32), KeySize)
		},
		"0d640df58d78766c08c037a34a8b53c9d01ef0452d75b65eb52520e96b01e659",
	}, {
		"scrypt",
		func() { fast.ScryptMix = f.ScryptMix },
		f.ScryptMix != nil,
		func(ctx context.Context) ([]byte, error) { return Scrypt{N: 16, R: 1, P: 1}.Key(ctx, Direct, nil) },
		"77d6576238657b203b19ca42c18a0497f16b4844e3074ae8dfdffa3fede21442",
	}, {
		"pbkdf2",
		func() { fast.PBKDF2 = f.PBKDF2 },
		f.PBKDF2 != nil,
		func(ctx context.Context) (chained []byte, err error) {
			chained = key
			for _, kdf := range []PBKDF2{{SHA256, 2, key, 0}, {SHA512, 3, key, 0}, {SHA1, 4, key, 0}} {
				chained, err = kdf.Key(ctx, Direct, chained)
				if err != nil {
					return nil, err
				}
			}
			return chained, nil
		},
		"ddec10a2989ded85b8cbcb5232bcd3e51f073e95bd3c18c162cfc8b76ff8060e",
	}, {
		"s2k",
		func() { fast.HashRepeated = f.HashRepeated },
		f.HashRepeated != nil,
		func(context.Context) ([]byte, error) { return hashRepeated(SHA1, 2, key[:29], bulk), nil },
		"a01435960d24bf96da3aacf78bedd2ac5836a3d2eb55033360c77b686e4c834472dc1907dc918ebe",
	}, {
		"sha256-kdf",
		func() { fast.SHA256Rounds = f.SHA256Rounds },
		f.SHA256Rounds != nil,
		func(ctx context.Context) ([]byte, error) { return RepeatedSHA256{Rounds: 100}.Key(ctx, Direct, key) },
		"24ad951a749c12e153e6a18ab1da52a4f0c279a16edcc608462c9826ff88768a",
	}, {
		"sha256-batch",
		func() { fast.SHA256Batch = f.SHA256Batch },
		f.SHA256Batch != nil,
		func(context.Context) ([]byte, error) {
			middles := slices.Collect(slices.Chunk(counting(15), 3))
			sums := SumsWithMiddles(SHA256, key, counting(100), counting(smallestBatch/4), middles)
			return digest(slices.Concat(sums...))
		},
		"eda43672d88528ace78c2affe8873996402f805bafc989b0f8d18b8d3fa8b516",
	}, {
		"aes-kdf",
		func() { fast.AESRounds = f.AESRounds },
		f.AESRounds != nil,
		func(ctx context.Context) ([]byte, error) { return AESKDF{100, key}.Key(ctx, Direct, key) },
		"1cfd7096e4470a22a1a4341f3481a97d90b31e88b6b2898951f938aac4003de0",
	}, {
		"aes-gcm",
		func() { fast.OpenGCM = f.OpenGCM },
		f.OpenGCM != nil,
		sealAndOpen(GCM),
		"86d1f9417816af8dc63ae8081eeb2143b4af2b05c372679fc835976339d67520",
	}, {
		"chacha20-poly1305",
		func() { fast.OpenChaCha = f.OpenChaCha },
		f.OpenChaCha != nil,
		sealAndOpen(ChaCha),
		"2d56a25fb0dc8b4b5bdfe550bab84ab60a22281b2b2b95c02c4d6cfb76e4d6da",
	}, {
		"aes-cbc",
		func() { fast.DecryptCBC = f.DecryptCBC },
		f.DecryptCBC != nil,
		func(context.Context) ([]byte, error) { return digest(DecryptCBC(key, key[:16], counting(bulk))) },
		"44f38b56e135176ff6f1b776a70c12a91502aca81286d1c9b9bfc3d56d783b6c",
	}, {
		"hmac",
		func() { fast.HMAC = f.HMAC },
		f.HMAC != nil,
		func(context.Context) ([]byte, error) { return HMAC(key, counting(bulk)), nil },
		"975e009af78ba6df5fbc0546d102fca6e796e10b45b458f57af8e7e0d43c3934",
	}, {
		"aes-ctr",
		func() { fast.RunJobs = f.RunJobs },
		f.RunJobs != nil,
		func(context.Context) ([]byte, error) {
			counter := append([]byte{1}, repeat(0xff, 15)...) // it carries through every word
			stream, last, mac := make([]byte, 8<<10), make([]byte, 16), make([]byte, 32)
			CTR.run(key, []Job{{counter, counting(len(stream)), stream}})
			CBCMAC.run(key, []Job{{counter, stream, last}})
			HMACSHA256.run(key, []Job{{last, stream, mac}})
			return mac, nil
		},
		"6a103991b5cec4d448b846b2720fcc58f118f6f49936b40bd456c41b8c0fb5bc",
	}, {
		"blake3",
		func() { fast.BLAKE3 = f.BLAKE3 },
		f.BLAKE3 != nil,
		func(context.Context) ([]byte, error) {
			hash := NewBLAKE3()
			_, err := hash.Write(counting(102400))
			return hash.Sum(nil), err
		},
		"bc3e3d41a1146b069abffad3c0d44860cf664390afce4d9661f7902e7943e085",
	}}
}
