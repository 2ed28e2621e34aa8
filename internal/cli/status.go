package cli

import (
	"fmt"
	"io"
	"sync"
	"time"

	"rescate/internal/progress"
)

var stageNames = map[string]string{
	progress.Scan: "Looking at the files", progress.Derive: "Deriving the key", progress.Slips: "Trying near misses",
	progress.Read: "Decrypting", progress.Check: "Checking", progress.Write: "Writing",
}

// A statusLine shows long work on the terminal's last line, and short work not at all.
type statusLine struct {
	w           io.Writer
	mu          sync.Mutex
	stage       string
	done, total int64
	since       time.Time
	width       int // of what is on screen
}

func (s *statusLine) report(stage string, done, total int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if stage != s.stage || total != s.total && s.total > 0 {
		s.since = time.Now()
	}
	s.stage, s.done, s.total = stage, done, total
}

func (s *statusLine) start() (stop func()) {
	stopped := make(chan struct{})
	go func() {
		for ticks := time.Tick(200 * time.Millisecond); ; {
			select {
			case <-ticks:
				s.draw()
			case <-stopped:
				return
			}
		}
	}()
	return func() { close(stopped); s.hide() }
}

func (s *statusLine) draw() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if elapsed := time.Since(s.since); s.stage != "" && elapsed > 400*time.Millisecond {
		line := describeProgress(s.stage, s.done, s.total, elapsed)
		_, _ = fmt.Fprintf(s.w, "\r%-*s", s.width, line)
		s.width = max(s.width, len(line))
	}
}

func describeProgress(stage string, done, total int64, elapsed time.Duration) string {
	if done == 0 || total == 0 {
		return fmt.Sprintf("%s: %s (Ctrl+C cancels)", stageNames[stage], elapsed.Round(time.Second))
	}
	amount, left := fmt.Sprintf("%d%%", 100*done/total), time.Duration(float64(elapsed)*float64(total-done)/float64(done))
	if stage == progress.Slips {
		amount = fmt.Sprintf("%d of %d", done, total)
	}
	return fmt.Sprintf("%s: %s, about %s left (Ctrl+C cancels)", stageNames[stage], amount, left.Round(time.Second))
}

// hide clears the line until the next report.
func (s *statusLine) hide() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.width > 0 {
		_, _ = fmt.Fprintf(s.w, "\r%*s\r", s.width, "")
	}
	s.stage, s.width = "", 0
}
