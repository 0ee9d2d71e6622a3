/* Two-level segregated fit (Masmano, Ripoll, Crespo and Real): every call takes constant time.
 *
 *   heap       | table | block | block | ...
 *   allocated  | size,f,1 | payload ...                |
 *   free       | size,f,0 | next | prev | ... | size,0 |
 *
 * The table has a row for each power of two, cut into 8 columns of equal width, and a free list in
 * each cell. A size's highest bit gives its row, and the next three bits its column:
 *
 *   row 0    0    8   16   24   32   40   48   56
 *   row 1   64   72   80   88   96  104  112  120
 *   row 2  128  144  160  176  192  208  224  240      a cell holds sizes from its own to the next
 *
 * One bitmap says which rows hold a block, and one for each row says which columns do, so two bit
 * scans find the next cell that is not empty. Every block there fits, and no list is searched. The
 * price is that a fit further down the request's own list is missed.
 *
 * Splitting and coalescing are in shared/lean_heap.h.
 */
#include "allocators/shared/free_list.h"
#include "allocators/shared/lean_heap.h"

#define COLUMNS_LOG2 3
#define COLUMNS (1u << COLUMNS_LOG2)
#define ROW_1_LOG2 (COLUMNS_LOG2 + 3) /* below this, columns are 8 bytes apart */
#define ROWS (46u - ROW_1_LOG2 + 1)   /* no size that is searched for reaches 2^46 */

static struct table {
    uint64_t filled_rows;
    uint8_t filled_columns[ROWS];
    block_t *heads[ROWS][COLUMNS];
} * table;

typedef struct {
    unsigned row, column;
} cell_t;

static cell_t cell_of(size_t size)
{
    if (size >> ROW_1_LOG2 == 0)
        return (cell_t){0, (unsigned)size / 8};
    unsigned top = highest_bit(size);
    return (cell_t){top - ROW_1_LOG2 + 1, (unsigned)(size >> (top - COLUMNS_LOG2)) % COLUMNS};
}

static block_t **list_in(cell_t cell)
{
    ASSERT(cell.row < ROWS && cell.column < COLUMNS);
    return &table->heads[cell.row][cell.column];
}

static inline block_t *index_find(size_t size)
{
    cell_t cell = cell_of(size);
    block_t *front = *list_in(cell);
    if (front && block_size(front) >= size)
        return front;

    unsigned columns = table->filled_columns[cell.row] & ~1u << cell.column;
    if (!columns) {
        uint64_t rows = table->filled_rows & ~(uint64_t)1 << cell.row;
        if (!rows)
            return NULL;
        cell.row = lowest_bit(rows);
        columns = table->filled_columns[cell.row];
    }
    return table->heads[cell.row][lowest_bit(columns)];
}

static inline void index_insert(block_t *block)
{
    cell_t cell = cell_of(block_size(block));
    list_insert(list_in(cell), NULL, block);
    table->filled_columns[cell.row] |= (uint8_t)(1u << cell.column);
    table->filled_rows |= (uint64_t)1 << cell.row;
}

static inline void index_remove(block_t *block)
{
    cell_t cell = cell_of(block_size(block));
    list_remove(list_in(cell), block);
    if (*list_in(cell))
        return;
    table->filled_columns[cell.row] &= (uint8_t) ~(1u << cell.column);
    if (!table->filled_columns[cell.row])
        table->filled_rows &= ~((uint64_t)1 << cell.row);
}

static const char *check_cell(cell_t cell, size_t *listed)
{
    block_t *front = *list_in(cell);
    const char *complaint = list_check(heap, front, listed);
    if (complaint)
        return complaint;
    if ((table->filled_columns[cell.row] >> cell.column & 1) != (front != NULL))
        return "a row's bitmap is wrong about whether a free list is empty";
    for (block_t *block = front; block; block = links(block)->next)
        if (list_in(cell_of(block_size(block))) != list_in(cell))
            return "a block is on the free list for another size";
    return NULL;
}

static inline const char *index_check(size_t free_blocks)
{
    size_t listed = 0;
    for (unsigned row = 0; row < ROWS; row++) {
        if ((table->filled_rows >> row & 1) != (table->filled_columns[row] != 0))
            return "the bitmap of rows is wrong about whether a row is empty";
        for (unsigned column = 0; column < COLUMNS; column++) {
            const char *complaint = check_cell((cell_t){row, column}, &listed);
            if (complaint)
                return complaint;
        }
    }
    return listed == free_blocks ? NULL : "the free lists do not hold every free block";
}

static void tlsf_walk(allocator_visit_t *visit, void *context)
{
    tagged_walk(heap, lean_layout, visit, context);
}

static bool tlsf_init(const allocator_config_t *config)
{
    table = mem_heap_lo();
    return lean_init(config, sizeof *table);
}

static const allocator_t tlsf = {
    .name = "tlsf",
    .summary = "two levels of size classes and bitmaps: constant time",
    .rank = 60,
    .init = tlsf_init,
    .malloc = lean_malloc,
    .free = lean_free,
    .realloc = lean_realloc,
    .memalign = lean_memalign,
    .check = lean_check,
    .walk = tlsf_walk,
    .least_block = lean_least_block,
};
ALLOCATOR_REGISTER(tlsf)
