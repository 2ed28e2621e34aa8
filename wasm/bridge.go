//go:build js

package main

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"sync"
	"syscall/js"
	"time"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/shell/page"
	"rescate/internal/work/progress"
	"rescate/wasm/internal/host"
)

// serve gives the worker a function that starts a request and returns one that cancels it.
func serve(worker js.Value, fastPaths []string, selfTest error) {
	var session page.Session
	start := js.FuncOf(func(_ js.Value, args []js.Value) any {
		request := args[0]
		ctx, cancel := context.WithCancel(progress.With(context.Background(), throttled(request)))
		cancelFunc := js.FuncOf(func(js.Value, []js.Value) any {
			cancel()
			return nil
		})
		go func() {
			defer cancelFunc.Release()
			defer cancel()
			result, err := session.Handle(ctx, page.Request{
				Op:     request.Get("op").String(),
				Params: json.RawMessage(request.Get("params").String()),
				Transfer: page.Transfer{
					Files:  sourcesOf(request),
					Output: output{request},
					SaveAs: request.Get("saveAs").String(),
				},
			})
			request.Call("reply", page.Reply(result, err))
		}()
		return cancelFunc
	})
	worker.Call("ready", start, page.Reply(fastPaths, selfTest))
}

func throttled(request js.Value) progress.Func {
	var mu sync.Mutex
	var lastStage string
	var last time.Time
	return func(stage string, done, total int64) {
		mu.Lock()
		defer mu.Unlock()
		if stage != lastStage || time.Since(last) > 100*time.Millisecond {
			// This work may never wait for the host, which could then not cancel it.
			isTryingKeys := stage == progress.NearMisses || stage == progress.Remembered || stage == progress.Derive
			isLong := stage == progress.Repair || stage == progress.Pictures || stage == lastStage && isTryingKeys
			lastStage = stage
			last = time.Now()
			request.Call("progress", stage, done, total)
			if isLong {
				time.Sleep(time.Millisecond)
			}
		}
	}
}

func sourcesOf(request js.Value) []vault.Source {
	files := request.Get("files")
	sources := make([]vault.Source, files.Length())
	for i := range sources {
		name := files.Index(i).Get("name").String()
		size := int64(files.Index(i).Get("blob").Get("size").Float())
		sources[i] = vault.Source{Name: name, Size: size, Data: &blob{request, i, name}}
	}
	return sources
}

// A blob is one of a request's files, which is read by range and never whole.
type blob struct {
	request js.Value
	index   int
	name    string
}

func (b *blob) ReadAt(p []byte, offset int64) (int, error) {
	n, err := host.Call(b.request, "read", p, b.index, offset)
	if err != nil {
		return 0, fault.Failed("choose-again", b.name) // browsers do not say why
	}
	if n.Int() < len(p) {
		return n.Int(), io.EOF
	}
	return len(p), nil
}

func (b *blob) ModTime() time.Time {
	modified := b.request.Get("files").Index(b.index).Get("blob").Get("lastModified")
	if !modified.Truthy() {
		return time.Time{}
	}
	return time.UnixMilli(int64(modified.Float()))
}

// output is where the page saves to: one stream, or one file after another in a folder.
type output struct{ request js.Value }

func (o output) call(method string, args ...any) (js.Value, error) {
	result, err := host.Call(o.request, method, args...)
	failure, _ := errors.AsType[host.Failure](err)
	switch {
	case failure.Name == "FileRefused":
		return result, fault.Failed("browser-refused", err) // the next file may pass
	case failure.Name == "ReadBackDiffers":
		return result, fault.ReadBackDiffers(failure.Message)
	case err != nil:
		return result, fault.WriteFailed(o.request.Get("saveAs").String(), err)
	}
	return result, nil
}

func (o output) Write(p []byte) (int, error) {
	if _, err := o.call("write", p); err != nil {
		return 0, err
	}
	return len(p), nil
}

func (o output) Begin(path string) error {
	_, err := o.call("begin", path)
	return err
}

func (o output) End(keep bool) (savedAs string, err error) {
	path, err := o.call("end", keep)
	if err != nil {
		return "", err
	}
	return path.String(), nil
}
