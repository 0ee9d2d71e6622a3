/* The readers of zip, tar and gzip files under libFuzzer; `make fuzz` runs it. */
#include "harness/grade/archive/read.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const archive_limits_t limits = {MIB, 64};
    listing_t listing;
    text_t error = {0};
    bool listed =
        archive_list((bytes_t){data, size}, "a.gz", limits, &listing, &error) == ARCHIVE_OK;
    if (listed &&
        (listing.entries.count > limits.entries || listing.unzipped.length > limits.bytes))
        abort();
    for (size_t i = 0; listed && i < listing.entries.count; i++) {
        const archive_entry_t *entry = &listing.entries.items[i];
        text_t content = {0};
        if (entry->size <= limits.bytes && archive_extract(entry, &content, &error) &&
            content.length != entry->size)
            abort();
        text_free(&content);
    }
    listing_free(&listing);
    text_free(&error);
    return 0;
}
