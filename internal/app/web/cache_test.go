package web

import (
	"context"
	"errors"
	"testing"

	"chilasso/imgio"
)

func TestTheCacheForgetsWhatWasUsedLongestAgo(t *testing.T) {
	c, computed := newCache(2*4*100), ""
	for _, key := range "abacab" {
		_, err := c.get(t.Context(), piece{of: string(key)}, func(context.Context) (*imgio.Image, error) {
			computed += string(key)
			return imgio.New(10, 10, 1), nil
		})
		must(t, err)
	}
	if computed != "abcb" {
		t.Errorf("it computed %s", computed)
	}
}

func TestWorkGoesOnWhileAnyoneWaits(t *testing.T) {
	c, release := newCache(1000), make(chan struct{})
	patient := c.join(piece{of: "a"}, func(ctx context.Context) (*imgio.Image, error) {
		<-release
		return imgio.New(1, 1, 1), ctx.Err()
	})
	hasty, giveUp := context.WithCancel(t.Context())
	giveUp()
	if _, err := c.get(hasty, piece{of: "a"}, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("giving up: %v", err)
	}
	close(release)
	<-patient.done
	must(t, patient.err)
}

func TestAFailureIsNotKept(t *testing.T) {
	c := newCache(1000)
	if _, err := c.get(t.Context(), piece{of: "a"}, func(context.Context) (*imgio.Image, error) { panic("broken") }); err == nil {
		t.Error("a panic gave no error")
	}
	_, err := c.get(t.Context(), piece{of: "a"}, func(context.Context) (*imgio.Image, error) { return imgio.New(1, 1, 1), nil })
	must(t, err)
}
