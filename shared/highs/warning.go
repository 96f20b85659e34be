package highs

import (
	"strings"
	"sync"
	"sync/atomic"
	"unicode"
	"unsafe"
)

// The kHighsLogType values that are passed on.
const (
	logWarning = 4
	logError   = 5
)

// warnings is whoever listens to HiGHS' log, with the wordings that they have had.
type warnings struct {
	tell func(text string)
	told sync.Map
}

var listener atomic.Pointer[warnings]

// OnWarning passes HiGHS' warnings and errors to a function, from each solver's next Reset on. Those that differ only in
// their numbers come once. HiGHS then formats its whole log, which slows small solves, so this is for debugging.
// Nil turns it off. The function may be called from any thread of HiGHS.
func OnWarning(tell func(text string)) {
	if tell == nil {
		listener.Store(nil)
		return
	}
	listener.Store(&warnings{tell: tell})
}

// hear takes in one message of the log.
func hear(logType int32, message *byte) {
	w := listener.Load()
	if w == nil || logType != logWarning && logType != logError {
		return
	}
	length := 0
	for *(*byte)(unsafe.Add(unsafe.Pointer(message), length)) != 0 {
		length++
	}
	text := strings.Join(strings.Fields(string(unsafe.Slice(message, length))), " ")
	wording := strings.Join(strings.FieldsFunc(text, unicode.IsDigit), "")
	if _, known := w.told.LoadOrStore(wording, true); !known {
		w.tell(text)
	}
}
