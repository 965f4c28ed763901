// Package tiff reads and writes TIFF and BigTIFF, and reads the linear DNG of film scanners.
//
// It takes only LZW from x/image/tiff, whose decoder refuses most scientific
// files and returns wrong pixels for planar, bit-reversed and some Group 4 ones.
package tiff

const (
	tagSubfileType      = 254
	tagOldSubfileType   = 255
	tagWidth            = 256
	tagHeight           = 257
	tagBitsPerSample    = 258
	tagCompression      = 259
	tagPhotometric      = 262
	tagFillOrder        = 266
	tagStripOffsets     = 273
	tagSamplesPerPixel  = 277
	tagRowsPerStrip     = 278
	tagStripByteCounts  = 279
	tagMaxSampleValue   = 281
	tagPlanarConfig     = 284
	tagGroup3Options    = 292
	tagPageNumber       = 297
	tagPredictor        = 317
	tagColorMap         = 320
	tagTileWidth        = 322
	tagTileHeight       = 323
	tagTileOffsets      = 324
	tagTileByteCounts   = 325
	tagSubdirectories   = 330
	tagInkSet           = 332
	tagExtraSamples     = 338
	tagSampleFormat     = 339
	tagJPEGTables       = 347
	tagLumaCoefficients = 529
	tagSubsampling      = 530
	tagReferenceLevels  = 532
	tagImageDepth       = 32997
	tagMetaMorphPlanes  = 33629
)

// The bits of tagSubfileType.
const (
	subfilePreview = 1
	subfilePage    = 2
	subfileMask    = 4
)

// oldSubfilePreview is a value of tagOldSubfileType.
const oldSubfilePreview = 2

const (
	compressionNone       = 1
	compressionHuffman    = 2
	compressionGroup3     = 3
	compressionGroup4     = 4
	compressionLZW        = 5
	compressionJPEG       = 7
	compressionDeflate    = 8
	compressionPackBits   = 32773
	compressionOldDeflate = 32946
	compressionLossyDNG   = 34892
	compressionZstandard  = 50000
)

// otherCompressions are named in the refusal.
var otherCompressions = map[int]string{
	6: "old-style JPEG", 32766: "NeXT", 32809: "ThunderScan", 32909: "PixarLog", 33003: "JPEG 2000", 33005: "JPEG 2000",
	34661: "JBIG", 34676: "LogLuv", 34677: "LogLuv", 34712: "JPEG 2000", 34887: "LERC", 34925: "LZMA",
	50001: "WebP", 50002: "JPEG XL", 52546: "JPEG XL",
}

const (
	photometricMinIsWhite = 0
	photometricMinIsBlack = 1
	photometricRGB        = 2
	photometricPalette    = 3
	photometricMask       = 4
	photometricCMYK       = 5
	photometricYCbCr      = 6
)

// otherPhotometrics are named in the refusal.
var otherPhotometrics = map[int]string{
	photometricMask: "a bare transparency mask", 8: "Lab colour", 9: "Lab colour", 10: "Lab colour",
	photometricMosaic: "camera raw data", photometricLinear: "camera raw data", 32844: "LogLuv colour", 32845: "LogLuv colour",
}

const (
	predictorNone       = 1
	predictorHorizontal = 2
	predictorFloat      = 3
)

// The values of tagExtraSamples that mean alpha.
const (
	alphaPremultiplied = 1
	alphaStraight      = 2
)

// The values of tagSampleFormat.
const (
	formatUnsigned  = 1
	formatSigned    = 2
	formatFloat     = 3
	formatUndefined = 4
)
