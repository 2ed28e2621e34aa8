package cli

import (
	"fmt"
	"io"
	"sync"
	"time"
	"unicode/utf8"

	"rescate/internal/message"
	"rescate/internal/work/progress"
)

func stageName(lang message.Language, stage string) string {
	return map[string]string{
		progress.Scan:       lang.Text("Looking at the files"),
		progress.Pictures:   lang.Text("Looking for QR codes"),
		progress.Derive:     lang.Text("Deriving the key"),
		progress.NearMisses: lang.Text("Trying near misses"),
		progress.Remembered: lang.Text("Trying what you remember"),
		progress.Repair:     lang.Text("Searching for a repair"),
		progress.Read:       lang.Text("Decrypting"),
		progress.Check:      lang.Text("Checking"),
		progress.Write:      lang.Text("Writing"),
		progress.Encrypt:    lang.Text("Encrypting"),
	}[stage]
}

// A statusLine shows the progress of long work on the terminal's last line. It stays hidden for short work.
type statusLine struct {
	w           io.Writer
	lang        message.Language
	mu          sync.Mutex
	stage       string
	done, total int64
	doneBefore  int64 // a search can go on from where it was stopped
	since       time.Time
	width       int // of what is on screen
}

func (s *statusLine) report(stage string, done, total int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if stage != s.stage || total != s.total && s.total > 0 {
		s.since = time.Now()
		s.doneBefore = 0
		if stage == progress.Remembered {
			s.doneBefore = done
		}
	}
	s.stage, s.done, s.total = stage, done, total
}

func (s *statusLine) start() (stop func()) {
	stopped := make(chan struct{})
	go func() {
		ticks := time.Tick(200 * time.Millisecond)
		for {
			select {
			case <-ticks:
				s.draw()
			case <-stopped:
				return
			}
		}
	}()
	return func() {
		close(stopped)
		s.hide()
	}
}

func (s *statusLine) draw() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if elapsed := time.Since(s.since); s.stage != "" && elapsed > 400*time.Millisecond {
		line := s.describe(elapsed)
		_, _ = fmt.Fprintf(s.w, "\r%-*s", s.width, line)
		s.width = max(s.width, utf8.RuneCountInString(line))
	}
}

func (s *statusLine) describe(elapsed time.Duration) string {
	name := stageName(s.lang, s.stage)
	if s.done == s.doneBefore || s.total == 0 {
		return s.lang.Text("{0}: {1} (Ctrl+C cancels)", name, elapsed.Round(time.Second))
	}
	amount := fmt.Sprintf("%d%%", 100*s.done/s.total)
	left := time.Duration(float64(elapsed) * float64(s.total-s.done) / float64(s.done-s.doneBefore))
	if s.stage == progress.NearMisses || s.stage == progress.Remembered {
		amount = s.lang.Text("{0} of {1}", s.done, s.total)
	}
	return s.lang.Text("{0}: {1}, about {2} left (Ctrl+C cancels)", name, amount, left.Round(time.Second))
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
