#include "common/radio/sample_source.h"

#include <errno.h>
#include <fcntl.h>
#include <sndfile.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/radio/sigmf.h"
#include "common/util/mem.h"

/* Programs that stream WAV put 0, or a number near 2 or 4 GB, where the length belongs. */
enum {
    OPEN_LENGTH_MARGIN = 0x20000
};

struct sample_source {
    sample_source_info info;
    char *name;
    int fd;
    SNDFILE *wav;      /* NULL when the bytes are read as `layout` */
    int64_t remaining; /* samples that the WAV header still promises */
    sample_layout layout;
    size_t pending; /* bytes of an incomplete sample */
    uint8_t bytes[SAMPLE_SOURCE_BLOCK * SAMPLE_MAX_BYTES];
};

static bool open_descriptor(sample_source *source, const char *path, sc_error *err)
{
    bool piped = strcmp(path, "-") == 0;
    source->info.name = source->name = mem_strdup(piped ? "standard input" : path);
    source->fd = piped ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path, O_RDONLY | O_CLOEXEC);
    struct stat status;
    if (source->fd < 0 || fstat(source->fd, &status) != 0)
        return error_set(err, ERROR_NOT_FOUND, NULL, "cannot open %s: %s", source->name,
                         strerror(errno));
    if (S_ISDIR(status.st_mode))
        return error_set(err, ERROR_INVALID, NULL, "%s is a folder", source->name);
    return true;
}

/* How many bytes are left in a file; -1 for a pipe. */
static int64_t bytes_left(int fd)
{
    struct stat status;
    if (fstat(fd, &status) != 0 || !S_ISREG(status.st_mode))
        return -1;
    return status.st_size - lseek(fd, 0, SEEK_CUR);
}

static void use_layout(sample_source *source)
{
    int64_t left = bytes_left(source->fd);
    source->info.channels = source->layout.channels;
    source->info.total = left < 0 ? -1 : left / (int64_t)sample_layout_size(&source->layout);
}

/* False for 8-bit, companded and compressed WAV, which only libsndfile reads. */
static bool plain_layout(const SF_INFO *header, sample_layout *layout)
{
    static const struct {
        int subtype;
        char kind;
        unsigned bytes;
    } PLAIN[] = {{SF_FORMAT_PCM_16, 'i', 2},
                 {SF_FORMAT_PCM_24, 'i', 3},
                 {SF_FORMAT_PCM_32, 'i', 4},
                 {SF_FORMAT_FLOAT, 'f', 4},
                 {SF_FORMAT_DOUBLE, 'f', 8}};
    for (size_t i = 0; i < COUNT_OF(PLAIN); i++) {
        if ((header->format & SF_FORMAT_SUBMASK) == PLAIN[i].subtype) {
            *layout = (sample_layout){PLAIN[i].kind, PLAIN[i].bytes, header->channels,
                                      (header->format & SF_FORMAT_ENDMASK) == SF_ENDIAN_BIG};
            return true;
        }
    }
    return false;
}

/* The length in the data chunk's header, which libsndfile shortens to fit the file; or -1. */
static int64_t declared_bytes(SNDFILE *wav, const SF_INFO *header)
{
    int type = header->format & SF_FORMAT_TYPEMASK;
    if (type != SF_FORMAT_WAV && type != SF_FORMAT_WAVEX)
        return -1;
    SF_CHUNK_INFO chunk = {.id = "data", .id_size = 4};
    SF_CHUNK_ITERATOR *found = sf_get_chunk_iterator(wav, &chunk);
    return found && sf_get_chunk_size(found, &chunk) == 0 ? (int64_t)chunk.datalen : -1;
}

static bool is_open_length(int64_t bytes)
{
    return bytes == 0 || llabs(bytes - INT32_MAX) < OPEN_LENGTH_MARGIN ||
           bytes > UINT32_MAX - OPEN_LENGTH_MARGIN;
}

static bool open_wav(sample_source *source, sc_error *err)
{
    SF_INFO header = {0};
    /* libsndfile closes the descriptor when it fails, whatever it is told, so it gets a copy. */
    source->wav = sf_open_fd(fcntl(source->fd, F_DUPFD_CLOEXEC, 0), SFM_READ, &header, SF_TRUE);
    if (!source->wav)
        return error_set(err, ERROR_INVALID, NULL, "%s is not WAV, or its header is cut: %s",
                         source->name, sf_strerror(NULL));
    if (header.channels > 2)
        return error_set(err, ERROR_INVALID, NULL,
                         "%s has %d channels; audio has one and I/Q has two", source->name,
                         header.channels);
    /* From a pipe, libsndfile 1.2 would lose the first 8 bytes of the samples. */
    if (!header.seekable && (header.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_RF64)
        return error_set(err, ERROR_INVALID, NULL,
                         "%s is RF64, which cannot be read from a pipe; name the file instead",
                         source->name);
    source->info.channels = header.channels;
    source->info.sample_rate = header.samplerate;
    source->info.total = header.seekable ? header.frames : -1;
    source->remaining = header.frames;
    int64_t declared = declared_bytes(source->wav, &header);
    if (declared < 0 || !plain_layout(&header, &source->layout))
        return true;
    if (is_open_length(declared)) {
        /* libsndfile would stop at that length. It has left the descriptor at the first sample. */
        sf_close(source->wav);
        source->wav = NULL;
        use_layout(source);
    } else {
        source->remaining = declared / (int64_t)sample_layout_size(&source->layout);
    }
    return true;
}

static bool open_format(sample_source *source, const char *path, const sample_format *format,
                        sc_error *err)
{
    source->info.container = format->container;
    source->layout = format->layout;
    if (format->container == SAMPLE_WAV)
        return open_descriptor(source, path, err) && open_wav(source, err);
    bool sigmf = format->container == SAMPLE_SIGMF;
    char *data_path = sigmf ? sigmf_path(path, "data") : mem_strdup(path);
    bool ok = open_descriptor(source, data_path, err) &&
              (!sigmf || sigmf_read(path, &source->layout, &source->info.sample_rate, err));
    free(data_path);
    if (ok)
        use_layout(source);
    return ok;
}

sample_source *sample_source_open(const char *path, const char *format, sc_error *err)
{
    const sample_format *found = sample_format_find(path, format, err);
    sample_source *source = mem_alloc(1, sizeof *source);
    source->fd = -1;
    if (found && open_format(source, path, found, err))
        return source;
    sample_source_close(source);
    return NULL;
}

const sample_source_info *sample_source_describe(const sample_source *source)
{
    return &source->info;
}

static bool read_wav(sample_source *source, float *numbers, size_t capacity, size_t *count,
                     sc_error *err)
{
    *count = (size_t)sf_readf_float(source->wav, numbers, (sf_count_t)capacity);
    if (sf_error(source->wav))
        return error_set(err, ERROR_INVALID, NULL, "cannot read %s: %s", source->name,
                         sf_strerror(source->wav));
    source->remaining -= *count;
    source->info.cut = *count == 0 && source->remaining > 0;
    return true;
}

/* Returns what has arrived, so that a live pipe is not kept waiting for a whole block. */
static bool read_layout(sample_source *source, float *numbers, size_t capacity, size_t *count,
                        sc_error *err)
{
    size_t size = sample_layout_size(&source->layout);
    while (source->pending < size) {
        ssize_t got =
            read(source->fd, source->bytes + source->pending, capacity * size - source->pending);
        if (got < 0 && errno == EINTR)
            continue;
        if (got < 0)
            return error_set(err, ERROR_INVALID, NULL, "cannot read %s: %s", source->name,
                             strerror(errno));
        if (got == 0) {
            source->info.cut = source->pending > 0;
            break;
        }
        source->pending += (size_t)got;
    }
    *count = source->pending / size;
    source->pending %= size;
    sample_layout_decode(&source->layout, source->bytes, *count, numbers);
    memmove(source->bytes, source->bytes + *count * size, source->pending);
    return true;
}

bool sample_source_read(sample_source *source, float *numbers, size_t capacity, size_t *count,
                        sc_error *err)
{
    return source->wav ? read_wav(source, numbers, capacity, count, err)
                       : read_layout(source, numbers, capacity, count, err);
}

void sample_source_close(sample_source *source)
{
    if (!source)
        return;
    if (source->wav)
        sf_close(source->wav);
    if (source->fd >= 0)
        close(source->fd);
    free(source->name);
    free(source);
}
