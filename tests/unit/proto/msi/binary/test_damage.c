/* Damaged files are read or refused with a cause. tests/system has the known answers. */
#include <math.h>
#include <string.h>

#include "common/util/mem.h"
#include "common/util/rng.h"
#include "common/util/text.h"
#include "proto/msi/binary/shape_io.h"
#include "proto/msi/parse.h"
#include "tests/unit/support/test.h"

/* Rotated, polar, Lambert and plain grids; JPEG, GIF, TIFF, WebP and BMP headers. */
static const struct {
    const char *format, *hex;
} SAMPLES[] = {
    {"grib",
     "4752494200005e0100001c034a01ff80646900001803050c00010600000000001500000000002a00ff0a0029"
     "001f801388801f4000002710002ee0ffff01f44000000000809c400027100000000000000c00000000000000"
     "000037373737"},
    {"grib",
     "475249420000540100001c034a01ff80646900001803050c00010600000000001500000000002000ff050028"
     "001e00afc88249f00003345000c35000c35000400000000000000c00000000000000000037373737"},
    {"grib",
     "4752494200000a0200000000000000d40000001501004e000004000107e803050c0000000100000051030000"
     "000bb80000001e060000000000000000000000000000000000003c0000003202faf0801528dec00003473bc0"
     "00e4e1c0017d7840017d7840004003473bc003dfd240855d4a80000000000000003a04000000080003020001"
     "0000000100000006670000000000ffffffffffff07e80306000000010000000002020100000006ff00000000"
     "000000150500000bb80000000000000000000000000000000606ff000000050737373737"},
    {"grib",
     "4752494200000a0200000000000000b30000001501004e000004000107e803050c0000000100000048030000"
     "0000e70000000006000000000000000000000000000000000000150000000b00000000ffffffff82625a000a"
     "21fe800081c9c3800b532b80ffffffff000f4240400000002204000000000003020001000000010000000667"
     "0000000000ffffffffffff0000001505000000e70000000000000000000000000000000606ff000000050737"
     "373737"},
    {"image",
     "ffd8ffe10006ffc0ffd9ffc40008000000000000ffc2000b080002000201011100ffda000800000000000000"
     "0000000000000000000000000000000000000000000000ffd9"},
    {"image",
     "4749463839610200020080000000000000000021fe023b3b002c000000000200020000020900000000000000"
     "0000003b"},
    {"image",
     "49492a0008000000060000010300010000000200000001010300010000000200000002010300010000000800"
     "0000060103000100000001000000110103000100000056000000170103000100000004000000000000000000"
     "0000"},
    {"image", "524946461a000000574542505650384c0e0000002f01400000000000000000000000"},
    {"image",
     "424d4600000000000000360000002800000002000000feffffff010018000000000000000000000000000000"
     "0000000000000000000000000000000000000000000000000000"},
};

/* Gives the parser a block of the exact size, so that a sanitizer sees any read past it. */
static bool reads_as(const char *format, const buffer *file, size_t budget)
{
    msi_batch batch = {0};
    sc_error err = {0};
    uint8_t *exact = memcpy(mem_alloc(file->size, 1), file->data, file->size);
    bool ok = msi_parse(exact, file->size, &(msi_options){.chart_budget = budget}, &batch, &err);
    if (ok) {
        json_t *json = msi_message_to_json(batch.messages[0]);
        assert_non_null(json);
        json_decref(json);
        assert_true(batch.messages[0]->replacement.size <= budget);
        ok = strcmp(batch.messages[0]->format, format) == 0;
    } else {
        assert_contains(err.text, "format=file");
        assert_int_not_equal(err.kind, ERROR_INTERNAL);
    }
    msi_batch_free(&batch);
    free(exact);
    return ok;
}

/* Changes a few bytes, mostly in the headers, or cuts the end off. */
static buffer damage(rng *random, const void *data, size_t size)
{
    static const uint8_t extremes[] = {0, 1, 0x7F, 0x80, 0xFF};
    buffer copy = {0};
    buffer_append(&copy, data, size);
    for (uint32_t count = 1 + rng_below(random, 4); count; count--) {
        uint32_t at = rng_below(random, size > 200 && count % 2 ? 200 : size);
        copy.data[at] = rng_below(random, 2) ? extremes[rng_below(random, 5)] : rng_next(random);
    }
    if (!rng_below(random, 8))
        copy.size = 1 + rng_below(random, size);
    return copy;
}

TEST(damaged_grids_and_images)
{
    rng random = {1};
    for (size_t i = 0; i < COUNT_OF(SAMPLES); i++) {
        uint8_t bytes[256];
        buffer whole = {bytes, strlen(SAMPLES[i].hex) / 2, 0};
        assert_true(text_unhex(SAMPLES[i].hex, bytes, whole.size));
        assert_true(reads_as(SAMPLES[i].format, &whole, 0));
        int read = 0;
        for (int trial = 0; trial < 500; trial++) {
            buffer file = damage(&random, whole.data, whole.size);
            read += reads_as(SAMPLES[i].format, &file, 0);
            buffer_free(&file);
        }
        assert_in_range(read, 1, 499);
    }
}

/* Water with a hole, and the ice that fills it. */
static void write_polygons(shape_set *set)
{
    double x[106] = {-2, -2, 2, 2, -2}, y[106] = {58, 62, 62, 58, 58}, back[101];
    for (int i = 0; i <= 100; i++) {
        double reach = 1 + 0.1 * sin(i % 100 * (i % 100));
        x[5 + i] = reach * cos(i % 100 * M_PI / 50);
        y[5 + i] = 60 + reach * sin(i % 100 * M_PI / 50);
    }
    SHPHandle file = shape_set_create_polygons(set);
    SHPObject *water =
        SHPCreateObject(SHPT_POLYGON, -1, 2, (int[]){0, 5}, NULL, 106, x, y, NULL, NULL);
    for (int i = 0; i <= 100; i++) {
        back[i] = water->padfX[105 - i];
        y[i] = water->padfY[105 - i];
    }
    SHPObject *ice = SHPCreateSimpleObject(SHPT_POLYGON, 101, back, y, NULL);
    SHPWriteObject(file, -1, water);
    SHPWriteObject(file, -1, ice);
    SHPDestroyObject(water);
    SHPDestroyObject(ice);
    SHPClose(file);
}

static buffer zip_parts(const buffer parts[5])
{
    static const char *const names[] = {"a.shp", "a.shx", "a.dbf", "a.prj", "a.xml"};
    zip_source_t *store = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_t *zip = zip_open_from_source(store, ZIP_TRUNCATE, NULL);
    buffer out = {0};
    zip_source_keep(store);
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        zip_file_add(zip, names[i], zip_source_buffer(zip, parts[i].data, parts[i].size, 0), 0);
        zip_file_set_mtime(zip, i, 1000000000, 0);
    }
    assert_int_equal(zip_close(zip), 0);
    zip_source_open(store);
    out.size = (size_t)zip_source_read(store, buffer_reserve(&out, 20000), 20000);
    zip_source_close(store);
    zip_source_free(store);
    return out;
}

TEST(damaged_charts)
{
    static const char table[] =
        "\3\x7C\1\1\2\0\0\0\x41\0\2\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0"
        "POLY_TYPE\0\0C\0\0\0\0\1\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\r W I";
    static const char *const systems[] = {
        "GEOGCS[\"a\",SPHEROID[\"b\",6378137,298.25],UNIT[\"Degree\",0.01745329252]]",
        "PROJCS[\"a\",PROJECTION[\"Lambert_Conformal_Conic\"],PARAMETER[\"Standard_Parallel_1\",49]"
        ","
        "UNIT[\"km\",1000]]"};
    rng random = {2};
    shape_set set = {0};
    write_polygons(&set);
    int read = 0;
    for (int trial = 0; trial < 600; trial++) {
        buffer parts[] = {set.shp.bytes,
                          set.shx.bytes,
                          {(uint8_t *)table, sizeof table - 1, 0},
                          {(uint8_t *)systems[trial % 2], strlen(systems[trial % 2]), 0},
                          {(uint8_t *)"<caldate>20240305</caldate><time>1200</time>", 44, 0}};
        uint32_t hit = rng_below(&random, 7) % 6; /* the sixth is the zip itself */
        if (hit < 5)
            parts[hit] = damage(&random, parts[hit].data, parts[hit].size);
        buffer zip = zip_parts(parts), broken = damage(&random, zip.data, zip.size);
        read += reads_as("sigrid3", hit < 5 ? &zip : &broken, trial % 3 ? 0 : 1800);
        if (hit < 5)
            buffer_free(&parts[hit]);
        buffer_free(&zip);
        buffer_free(&broken);
    }
    assert_in_range(read, 150, 550);
    shape_set_free(&set);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(damaged_grids_and_images),
        cmocka_unit_test(damaged_charts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
