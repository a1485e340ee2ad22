#include "proto/nbdp/spelling.h"

#include <string.h>

#include "common/util/mem.h"

/* The plain letter under each character, from U+00C0 and from U+1E00; a stop where there is none.
 */
static const char LATIN[] = "AAAAAA.CEEEEIIII.NOOOOO.OUUUUY..AAAAAA.CEEEEIIII.NOOOOO.OUUUUY.Y"
                            "AAAAAACCCCCCCCDDDDEEEEEEEEEEGGGGGGGGHHHHIIIIIIIIII..JJKK.LLLLLLL"
                            "LLLNNNNNN...OOOOOO..RRRRRRSSSSSSSSTTTTTTUUUUUUUUUUUUWWYYYZZZZZZS"
                            "BBBB..OCCDDDD...EFFG...IKKL..NNOOO..PP.....TTTTUU.VYYZZ........."
                            ".............AAIIOOUUUUUUUUUU.AAAA..GGGGKKOOOO..J...GG..NNAA..OO"
                            "AAAAEEEEIIIIOOOORRRRUUUUSSTT..HHND..ZZAAEEOOOOOOOOYYLNTJ..ACCLTS"
                            "Z..BU.EEJJ.QRRYY";
static const char LATIN_ADDITIONAL[] =
    "AABBBBBBCCDDDDDDDDDDEEEEEEEEEEFFGGHHHHHHHHHHIIIIKKKKKKLLLLLLLLMM"
    "MMMMNNNNNNNNOOOOOOOOPPPPRRRRRRRRSSSSSSSSSSTTTTTTTTUUUUUUUUUUVVVV"
    "WWWWWWWWWWXXXXYYZZZZZZHTWYASSS..AAAAAAAAAAAAAAAAAAAAAAAAEEEEEEEE"
    "EEEEEEEEIIIIOOOOOOOOOOOOOOOOOOOOOOOOUUUUUUUUUUUUUUYYYYYYYY....YY";

/* From U+0391 and U+03B1, and from U+0410 and U+0430. */
static const char *const GREEK[] = {"A", "V", "G", "D", "E",  "Z",  "I", "TH", "I",
                                    "K", "L", "M", "N", "X",  "O",  "P", "R",  "S",
                                    "S", "T", "Y", "F", "CH", "PS", "O"};
static const char *const CYRILLIC[] = {
    "A", "B", "V", "G", "D", "E",  "ZH", "Z",  "I",  "I",    "K", "L", "M", "N", "O",  "P",
    "R", "S", "T", "U", "F", "KH", "TS", "CH", "SH", "SHCH", "",  "Y", "",  "E", "YU", "YA"};

/* Characters, and the spelling of each of them. */
static const char *const SPELLINGS[][2] = {
    {"ÆæǢǣǼǽ", "AE"},
    {"Œœ", "OE"},
    {"ßẞ", "SS"},
    {"Þþ", "TH"},
    {"Ðð", "D"},
    {"Ĳĳ", "IJ"},
    {"Ŋŋ", "NG"},
    {"ĸЌќҚқ", "K"},
    {"ŉⁿ", "N"},
    {"ǄǅǆǱǲǳЅѕ", "DZ"},
    {"ǇǈǉЉљ", "LJ"},
    {"ǊǋǌЊњ", "NJ"},
    {"ﬀ", "FF"},
    {"ﬁ", "FI"},
    {"ﬂ", "FL"},
    {"ﬃ", "FFI"},
    {"ﬄ", "FFL"},
    {"ﬅﬆ", "ST"},
    {"ªΆάƏə\u212B", "A"},
    {"ΈέЀѐЁё", "E"},
    {"ΉήΊίΪϊΐІіЇїЍѝⅠ", "I"},
    {"ºΌόΏώ", "O"},
    {"ΎύΫϋΰ", "Y"},
    {"Ђђ", "DJ"},
    {"ЃѓҐґ", "G"},
    {"Єє", "YE"},
    {"Јј", "J"},
    {"Ћћ", "C"},
    {"Ўў", "U"},
    {"Џџ", "DZH"},
    {"Ⅱ", "II"},
    {"Ⅲ", "III"},
    {"Ⅳ", "IV"},
    {"Ⅴ", "V"},
    {"Ⅵ", "VI"},
    {"Ⅶ", "VII"},
    {"Ⅷ", "VIII"},
    {"Ⅸ", "IX"},
    {"Ⅹ×", "X"},
    {"Ⅺ", "XI"},
    {"Ⅻ", "XII"},
    {"⁰₀", "0"},
    {"¹₁", "1"},
    {"²₂", "2"},
    {"³₃", "3"},
    {"⁴₄", "4"},
    {"⁵₅", "5"},
    {"⁶₆", "6"},
    {"⁷₇", "7"},
    {"⁸₈", "8"},
    {"⁹₉", "9"},
    {"\"`´‘’‚‛“”„‟«»‹›′ʹʻʼ", "'"},
    {"″ʺ", "''"},
    {"‐‑‒–—―−⁻", "-"},
    {"⁺", "+"},
    {"•‣◦▪●■", "- "},
    {"…", "..."},
    {"!·。", "."},
    {";、", ", "},
    {"¡¿", ""},
    {"[{⟨", "("},
    {"]}⟩", ")"},
    {"\\|¦⁄∕÷", "/"},
    {"_", " "},
    {"*", "(STAR)"},
    {"©", "(C)"},
    {"®", "(R)"},
    {"™", "(TM)"},
    {"±", "+/-"},
    {"¼", " 1/4 "},
    {"½", " 1/2 "},
    {"¾", " 3/4 "},
    {"⅓", " 1/3 "},
    {"⅔", " 2/3 "},
    {"⅕", " 1/5 "},
    {"⅖", " 2/5 "},
    {"⅗", " 3/5 "},
    {"⅘", " 4/5 "},
    {"⅙", " 1/6 "},
    {"⅚", " 5/6 "},
    {"⅛", " 1/8 "},
    {"⅜", " 3/8 "},
    {"⅝", " 5/8 "},
    {"⅞", " 7/8 "},
    {"⅒", " 1/10 "},
    {"°˚", " DEG "},
    {"℃", " DEG C "},
    {"℉", " DEG F "},
    {"%", " PERCENT "},
    {"‰", " PER MILLE "},
    {"&", " AND "},
    {"@", " AT "},
    {"#№", " NR "},
    {"§", " SECTION "},
    {"µ", " MICRO"},
    {"\u2126", " OHM "},
    {"<", " LESS THAN "},
    {">", " MORE THAN "},
    {"≤", " AT MOST "},
    {"≥", " AT LEAST "},
    {"≠", " NOT "},
    {"~≈∼", " ABOUT "},
    {"→⇒", " TO "},
    {"$", " DOLLARS "},
    {"¢", " CENTS "},
    {"€", " EUR "},
    {"£", " GBP "},
    {"¥", " YEN "},
    {"₽", " RUB "},
    {"₹", " INR "},
    {"₩", " WON "},
    {"₺", " TRY "},
};

/* Accents, and what shapes text without being seen. U+0334 to U+0338 strike a character out, which
 * changes its meaning, so they are not here. */
static const uint32_t SILENT[][2] = {
    {0xAD, 0xAD},     {0x300, 0x333},   {0x339, 0x36F},   {0x200B, 0x200F}, {0x202A, 0x202E},
    {0x2060, 0x2060}, {0x2066, 0x2069}, {0xFE00, 0xFE0F}, {0xFEFF, 0xFEFF},
};

static const char *plain_letter(uint32_t code)
{
    static const char LETTERS[][2] = {"A", "B", "C", "D", "E", "F", "G", "H", "I",
                                      "J", "K", "L", "M", "N", "O", "P", "Q", "R",
                                      "S", "T", "U", "V", "W", "X", "Y", "Z"};
    int letter = code - 0xC0 < sizeof LATIN - 1                ? LATIN[code - 0xC0]
                 : code - 0x1E00 < sizeof LATIN_ADDITIONAL - 1 ? LATIN_ADDITIONAL[code - 0x1E00]
                                                               : '.';
    return letter == '.' ? NULL : LETTERS[letter - 'A'];
}

const char *nbdp_spelling(uint32_t code, const char *character)
{
    if (code - 0x391 < COUNT_OF(GREEK) || code - 0x3B1 < COUNT_OF(GREEK))
        return GREEK[(code - 0x391) % 32];
    if (code - 0x410 < 2 * COUNT_OF(CYRILLIC))
        return CYRILLIC[(code - 0x410) % 32];
    if (plain_letter(code))
        return plain_letter(code);
    for (size_t i = 0; i < COUNT_OF(SILENT); i++)
        if (code >= SILENT[i][0] && code <= SILENT[i][1])
            return "";
    for (size_t i = 0; i < COUNT_OF(SPELLINGS); i++)
        if (strstr(SPELLINGS[i][0], character))
            return SPELLINGS[i][1];
    return NULL;
}
