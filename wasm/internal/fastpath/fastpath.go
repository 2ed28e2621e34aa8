//go:build js

// Package fastpath offers WebCrypto and the SIMD kernels to package crypt.
package fastpath

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"runtime"
	"slices"
	"syscall/js"

	"rescate/internal/crypt"
	"rescate/internal/work/progress"
	"rescate/wasm/internal/host"
)

// Offer returns the fast paths that the host has.
func Offer() (paths crypt.FastPaths) {
	paths.Workers = 1
	if kdf := host.Object.Get("kdf"); kdf.Truthy() {
		addKDFKernel(&paths, kdf)
	}
	if webCrypto := host.Object.Get("webCrypto"); webCrypto.Truthy() {
		addWebCrypto(&paths, webCrypto)
	}
	if host.Object.Get("hasStreamKernel").Truthy() {
		paths.OpenChaCha = openChaCha
		paths.BLAKE3 = blake3
		paths.SHA256Rounds = sha256Rounds
	}
	return paths
}

func addKDFKernel(paths *crypt.FastPaths, kdf js.Value) {
	run := func(ctx context.Context, method string, memory int64, args ...any) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		report := func(done, total int64) { progress.Report(ctx, progress.Derive, done, total) }
		err := callReporting(kdf, method, report, args...)
		return host.OutOfMemory(err, memory)
	}
	paths.Workers = kdf.Get("workers").Int()
	paths.Reserve = func(size int64, lanes int) { kdf.Call("reserve", size, lanes) }
	paths.Release = func() { kdf.Call("release") }
	paths.Argon2 = func(ctx context.Context, a crypt.Argon2Area) ([]byte, error) {
		last := make([]byte, 1024)
		size := int64(a.Lanes) * int64(a.LaneLength) << 10
		err := run(ctx, "argon2", size, last, a.FirstBlocks,
			a.Passes, a.Lanes, a.LaneLength, a.Type, a.Version, a.IsAlone)
		return last, err
	}
	paths.ScryptMix = func(ctx context.Context, block []byte, n int) error {
		return run(ctx, "scrypt", int64(len(block))*int64(n), block, n)
	}
	paths.SHA256Batch = func(b crypt.SHA256Batch) ([]byte, error) {
		digests := make([]byte, sha256.Size*b.Count)
		_, err := host.Call(kdf, "sha256Batch", digests, slices.Concat(b.Before, b.After, b.Middles),
			len(b.Before), len(b.After), len(b.Middles)/b.Count, b.Count)
		return digests, err
	}
}

func addWebCrypto(paths *crypt.FastPaths, webCrypto js.Value) {
	call := func(method string, args ...any) error {
		_, err := host.Call(webCrypto, method, args...)
		return err
	}
	paths.PBKDF2 = func(_ context.Context, hash crypt.Hash, password, salt []byte, rounds, size int) ([]byte, error) {
		key := make([]byte, size)
		return key, call("pbkdf2", key, password, salt, string(hash), rounds)
	}
	paths.HashRepeated = func(hash crypt.Hash, times int, unit []byte, count int) ([]byte, error) {
		sums := make([]byte, times*hash.New().Size())
		return sums, call("hashRepeated", sums, unit, string(hash), times, count)
	}
	paths.AESRounds = func(key, value []byte, rounds uint64, onProgress func(done int64)) error {
		report := func(done, _ int64) { onProgress(done) }
		return callReporting(webCrypto, "aesRounds", report, value, key, rounds)
	}
	paths.DecryptCBC = func(key, iv, plain, sealed []byte) error { return call("decryptCbc", plain, sealed, key, iv) }
	paths.HMAC = func(key, message []byte) ([]byte, error) {
		mac := make([]byte, 32)
		return mac, call("hmac", mac, key, message)
	}
	// One table describes the whole batch: eight words a message, the last for the verdict.
	paths.OpenGCM = func(key []byte, messages []crypt.Message) error {
		defer runtime.KeepAlive(messages)
		table := make([]byte, 0, 32*len(messages))
		for _, m := range messages {
			table = appendRanges(table, m.Nonce, m.Associated, m.Sealed)
			table = append(binary.LittleEndian.AppendUint32(table, host.Address(m.Plain)), 0, 0, 0, 0)
		}
		err := call("openGcm", table, key)
		for i := range messages {
			messages[i].Authentic = err == nil && table[32*i+28] == 1
		}
		return err
	}
	paths.RunJobs = func(op crypt.Operation, key []byte, jobs []crypt.Job) error {
		defer runtime.KeepAlive(jobs)
		table := make([]byte, 0, 24*len(jobs))
		for _, job := range jobs {
			table = appendRanges(table, job.Start, job.Input, job.Output)
		}
		return call("runJobs", table, key, string(op))
	}
}

// callReporting calls a method whose last argument is a function for its progress.
func callReporting(object js.Value, method string, onProgress func(done, total int64), args ...any) error {
	report := js.FuncOf(func(_ js.Value, counts []js.Value) any {
		onProgress(int64(counts[0].Float()), int64(counts[1].Float()))
		return nil
	})
	defer report.Release()
	_, err := host.Call(object, method, append(args, report)...)
	return err
}

// appendRanges adds two words for each part: its address and its length.
func appendRanges(table []byte, parts ...[]byte) []byte {
	for _, part := range parts {
		table = binary.LittleEndian.AppendUint32(table, host.Address(part))
		table = binary.LittleEndian.AppendUint32(table, uint32(len(part)))
	}
	return table
}
