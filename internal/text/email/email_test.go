package email

import (
	"bytes"
	"encoding/base64"
	"errors"
	"mime/multipart"
	"mime/quotedprintable"
	"net/textproto"
	"reflect"
	"testing"
)

// write has the standard library make a forwarded email with a body and an attachment.
func write(t *testing.T, body, attachment []byte) []byte {
	var mail bytes.Buffer
	parts := multipart.NewWriter(&mail)
	mail.WriteString("From: a@example.com\r\nContent-Type: message/rfc822\r\n\r\n")
	mail.WriteString("Content-Type: multipart/mixed;\r\n\tboundary=" + parts.Boundary() + "\r\n\r\n")
	w, _ := parts.CreatePart(textproto.MIMEHeader{"Content-Transfer-Encoding": {"Quoted-Printable"}})
	quoted := quotedprintable.NewWriter(w)
	quoted.Binary = true
	_, bodyErr := quoted.Write(body)
	quotedErr := quoted.Close()
	w, _ = parts.CreatePart(textproto.MIMEHeader{
		"Content-Transfer-Encoding": {"base64"},
		"Content-Disposition":       {`attachment; filename="my vault.kdbx"`},
	})
	_, attachmentErr := w.Write(base64.StdEncoding.AppendEncode(nil, attachment))
	if err := errors.Join(bodyErr, quotedErr, attachmentErr, parts.Close()); err != nil {
		t.Fatal(err)
	}
	return mail.Bytes()
}

func FuzzParts(f *testing.F) {
	f.Add(bytes.Repeat([]byte("a = \"ñ\" \r\n"), 20))
	f.Add([]byte("Content-Type: multipart/mixed; boundary=b\n\n--b\n\n=4\n--b--"))
	f.Fuzz(func(t *testing.T, data []byte) {
		Parts(data)
		if len(data) == 0 {
			return
		}
		mail := write(t, data, data)
		got := Parts(mail)
		want := []Part{{"", data}, {"my vault.kdbx", data}}
		if !IsStart(mail) || !reflect.DeepEqual(got, want) {
			t.Errorf("got %q", got)
		}
	})
}
