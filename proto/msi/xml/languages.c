#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "common/util/mem.h"
#include "proto/msi/xml/fields.h"

/* ISO 639-2/T, then the codes of ISO 639-1 and 639-2/B that mean the same. */
static const char *const CODES[][3] = {
    {"ara", "ar"},        {"ben", "bn"},        {"bul", "bg"},        {"cym", "cy", "wel"},
    {"dan", "da"},        {"deu", "de", "ger"}, {"ell", "el", "gre"}, {"eng", "en"},
    {"est", "et"},        {"fas", "fa", "per"}, {"fao", "fo"},        {"fin", "fi"},
    {"fra", "fr", "fre"}, {"gle", "ga"},        {"heb", "he"},        {"hin", "hi"},
    {"hrv", "hr"},        {"ind", "id"},        {"isl", "is", "ice"}, {"ita", "it"},
    {"jpn", "ja"},        {"kal", "kl"},        {"kor", "ko"},        {"lav", "lv"},
    {"lit", "lt"},        {"msa", "ms", "may"}, {"nld", "nl", "dut"}, {"nor", "no", "nb"},
    {"pol", "pl"},        {"por", "pt"},        {"ron", "ro", "rum"}, {"rus", "ru"},
    {"slv", "sl"},        {"spa", "es"},        {"swe", "sv"},        {"tha", "th"},
    {"tur", "tr"},        {"ukr", "uk"},        {"vie", "vi"},        {"zho", "zh", "chi"},
};

/* The tag without its region, in three letters where the table has it. */
static void primary(const char *tag, char code[4])
{
    size_t length = 0;
    for (; length < 3 && isalpha((uint8_t)tag[length]); length++)
        code[length] = tolower((uint8_t)tag[length]);
    code[length] = '\0';
    for (size_t i = 0; i < COUNT_OF(CODES); i++)
        if (strcmp(code, CODES[i][1]) == 0 || (CODES[i][2] && strcmp(code, CODES[i][2]) == 0))
            memcpy(code, CODES[i][0], 4);
}

bool msi_language_matches(const char *a, const char *b)
{
    char first[4], second[4];
    primary(a, first);
    primary(b, second);
    return strcmp(first, second) == 0;
}

int msi_language_score(const char *tag, const char *wanted)
{
    if (wanted && wanted[0] && msi_language_matches(tag, wanted))
        return strcasecmp(tag, wanted) == 0 ? 3 : 2;
    return msi_language_matches(tag, "en");
}

void msi_language_code(const char *tag, char code[4])
{
    primary(tag ? tag : "en", code);
    if (strlen(code) != 3)
        memcpy(code, "und", 4);
}
