package web

import (
	"context"
	"image"
	"sync"

	"chilasso/imgio"
)

// cacheBytes holds the cleaned preview of 40 megapixels in colour. More spares larger scans from being cleaned twice.
const cacheBytes = 512 << 20

// cache computes each image once however many ask for it, stops when the last
// of them gives up, and forgets the images that were used longest ago.
type cache struct {
	mu      sync.Mutex
	limit   int
	clock   int
	entries map[piece]*entry
}

// piece names a region of some content.
type piece struct {
	of     string
	region image.Rectangle
}

type entry struct {
	done  chan struct{}
	image *imgio.Image
	err   error
	stop  context.CancelFunc

	waiting, usedAt int
	bytes           int // zero until the image is ready
}

func newCache(limit int) *cache { return &cache{limit: limit, entries: map[piece]*entry{}} }

// get returns the image of a key. The caller must not change it.
func (c *cache) get(ctx context.Context, key piece, compute func(context.Context) (*imgio.Image, error)) (*imgio.Image, error) {
	e := c.join(key, compute)
	defer c.leave(key, e)
	select {
	case <-e.done:
		return e.image, e.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (c *cache) join(key piece, compute func(context.Context) (*imgio.Image, error)) *entry {
	c.mu.Lock()
	defer c.mu.Unlock()
	e := c.entries[key]
	if e == nil {
		ctx, stop := context.WithCancel(context.Background())
		e = &entry{done: make(chan struct{}), stop: stop}
		c.entries[key] = e
		go func() {
			defer close(e.done)
			e.err = safely(func() (err error) {
				e.image, err = compute(ctx)
				return err
			})
			if e.err == nil {
				c.admit(e)
			}
		}()
	}
	c.clock++
	e.waiting, e.usedAt = e.waiting+1, c.clock
	return e
}

func (c *cache) leave(key piece, e *entry) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if e.waiting--; e.waiting > 0 {
		return
	}
	if e.stop(); e.bytes == 0 && c.entries[key] == e {
		delete(c.entries, key)
	}
}

// admit counts a finished entry, and makes room for it.
func (c *cache) admit(e *entry) {
	c.mu.Lock()
	defer c.mu.Unlock()
	e.bytes = 4 * len(e.image.Pix)
	for {
		total, oldest := 0, piece{}
		for key, other := range c.entries {
			total += other.bytes
			if other != e && other.bytes > 0 && (oldest.of == "" || other.usedAt < c.entries[oldest].usedAt) {
				oldest = key
			}
		}
		if total <= c.limit || oldest.of == "" {
			return
		}
		delete(c.entries, oldest)
	}
}

// regions lists the pieces of some content that are held or under way.
func (c *cache) regions(of string) (regions []image.Rectangle) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for key := range c.entries {
		if key.of == of {
			regions = append(regions, key.region)
		}
	}
	return regions
}

func (c *cache) clear() {
	c.mu.Lock()
	defer c.mu.Unlock()
	clear(c.entries)
}
