package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"rescate/internal/disk"
)

// interruptible returns a context that ends at the first signal, so that the
// command can clear up and say so. A second signal ends the process at once, but
// never with plaintext left behind: a closing terminal often sends two.
func interruptible() context.Context {
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGQUIT)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		<-signals
		cancel()
		<-signals
		disk.Abandon()
		os.Exit(1)
	}()
	return ctx
}
