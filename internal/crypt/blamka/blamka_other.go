//go:build !amd64 && !arm64

package blamka

func vectorKernels() []Kernel { return nil }
