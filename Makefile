GO        ?= go
PYTHON    ?= /usr/bin/python3
VERSION   ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64
SKIMAGE_DATA ?= /usr/lib/python3/dist-packages/skimage/data

export CGO_ENABLED = 0
STAMP = -ldflags '-X main.version=$(VERSION)'

.PHONY: build test demo api lint generate picture figures bench install dist clean

# bin/chilasso
build:
	$(GO) build $(STAMP) -o bin/ ./cmd/chilasso

test:
	$(GO) test ./...

# Pictures to look at, in chilasso-demo/.
demo: build
	bin/chilasso demo --force

# Unoptimised, the linter's many checkers compile in a fraction of the time.
bin/golangci-lint: .ci/lint.mod .ci/lint.sum
	$(GO) build -modfile=.ci/lint.mod -gcflags='github.com/...=-N -l -dwarf=false' -ldflags='-s -w' -o $@ \
		github.com/golangci/golangci-lint/v2/cmd/golangci-lint

bin/apidiff: .ci/lint.mod .ci/lint.sum
	$(GO) build -modfile=.ci/lint.mod -o $@ golang.org/x/exp/cmd/apidiff

bin/describe: .ci/api/describe.go .ci/lint.mod .ci/lint.sum
	$(GO) build -modfile=.ci/lint.mod -o $@ $<

# At a release: stores the exported API that later commits must keep.
api: bin/describe
	bin/describe .ci/api/released

# The linter runs all of go vet, but does not enter the generator's module.
lint: bin/golangci-lint
	$(GO) vet -C internal/sys/kernel/gen ./...
	GOGC=300 bin/golangci-lint run --allow-serial-runners

# The assembly kernels.
generate:
	$(GO) generate ./internal/sys/kernel/...

# The built-in source, dictlearn/picture.npz. Needs Debian's python3-skimage for its photographs.
picture:
	$(GO) run ./tools/picturegen $(SKIMAGE_DATA) dictlearn/picture.npz

# The pictures in docs/images. Needs ImageMagick.
figures: build
	.ci/figures

bench: build
	$(GO) test -run '^$$' -bench . -p 1 ./...
	$(PYTHON) bench/peers.py --chilasso bin/chilasso --go $(GO)

# Into Go's own bin folder, or with PREFIX=/usr/local into PREFIX/bin.
install:
	$(if $(PREFIX),GOBIN='$(abspath $(DESTDIR)$(PREFIX))/bin') $(GO) install $(STAMP) ./cmd/chilasso

# An archive for each platform, with its licence notices, and their checksums, in dist/.
dist: build
	GO='$(GO)' .ci/dist '$(VERSION)' $(PLATFORMS)

clean:
	rm -rf bin dist chilasso-demo
