package wire

import (
	"io"
	"net/http"
	"time"
)

// DropOnStall returns w and r for an exchange that fails, and ends its connection, if the
// caller sends or takes nothing for limit. A slow caller and a long call are not cut short.
// Deadlines work on every connection of net/http's own server, so their errors are ignored.
func DropOnStall(w http.ResponseWriter, r *http.Request, limit time.Duration) (http.ResponseWriter, *http.Request) {
	control := http.NewResponseController(w)
	if r.ContentLength != 0 {
		// This also bounds net/http's wait for the rest of a body that is refused unread.
		_ = control.SetReadDeadline(time.Now().Add(limit))
		r = r.WithContext(r.Context())
		r.Body = &stallReader{ReadCloser: r.Body, control: control, limit: limit}
	}
	return &stallWriter{w, control, limit}, r
}

type stallReader struct {
	io.ReadCloser
	control *http.ResponseController
	limit   time.Duration
}

func (r *stallReader) Read(p []byte) (int, error) {
	n, err := r.ReadCloser.Read(p)
	switch err {
	case nil:
		_ = r.control.SetReadDeadline(time.Now().Add(r.limit))
	case io.EOF: // from here on a deadline would cancel the call
		_ = r.control.SetReadDeadline(time.Time{})
	}
	return n, err
}

type stallWriter struct {
	http.ResponseWriter
	control *http.ResponseController
	limit   time.Duration
}

// Write leaves its deadline for the last flush. net/http clears it after that.
func (w *stallWriter) Write(p []byte) (int, error) {
	_ = w.control.SetWriteDeadline(time.Now().Add(w.limit))
	return w.ResponseWriter.Write(p)
}
