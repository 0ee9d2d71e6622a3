/* Reads ELF by hand, trusting no offset in the file, since a submission chooses its content. */
#include "harness/subject/build/object.h"

#include "harness/base/fingerprint.h"
#include "harness/base/memory.h"
#include "harness/base/paths.h"

#include <elf.h>
#include <stdlib.h>
#include <string.h>

#define MAX_OBJECT_SIZE (512 * MIB)

/* Copies a part of the file out, which need not be aligned. False if it is not all there. */
static bool fetch(const object_t *object, uint64_t offset, void *to, size_t size)
{
    if (offset > object->file.length || size > object->file.length - offset)
        return false;
    memcpy(to, object->file.bytes + offset, size);
    return true;
}

static bool is_inside(const object_t *object, const Elf64_Shdr *section)
{
    size_t length = object->file.length;
    return section->sh_offset <= length && section->sh_size <= length - section->sh_offset;
}

static size_t section_offset(const Elf64_Ehdr *header, size_t index)
{
    return header->e_shoff + index * sizeof(Elf64_Shdr);
}

static object_symbol_t interpret(const object_t *object, const Elf64_Ehdr *header,
                                 const Elf64_Sym *entry, const char *name)
{
    Elf64_Shdr section = {0};
    if (entry->st_shndx < header->e_shnum)
        fetch(object, section_offset(header, entry->st_shndx), &section, sizeof section);
    unsigned type = ELF64_ST_TYPE(entry->st_info);
    return (object_symbol_t){
        .name = name,
        .address = entry->st_value,
        .size = entry->st_size,
        .defined = entry->st_shndx != SHN_UNDEF,
        .global = ELF64_ST_BIND(entry->st_info) != STB_LOCAL,
        .is_function = type == STT_FUNC,
        .is_data = type == STT_OBJECT || type == STT_TLS || type == STT_COMMON,
        .writable = entry->st_shndx == SHN_COMMON || section.sh_flags & SHF_WRITE,
        .thread_local = type == STT_TLS,
    };
}

static bool parse(object_t *object)
{
    Elf64_Ehdr header;
    Elf64_Shdr table = {0}, names;
    if (!fetch(object, 0, &header, sizeof header) || memcmp(header.e_ident, ELFMAG, SELFMAG) != 0 ||
        header.e_ident[EI_CLASS] != ELFCLASS64)
        return false;
    for (size_t i = 0; i < header.e_shnum && table.sh_type != SHT_SYMTAB; i++)
        if (!fetch(object, object->table_header = section_offset(&header, i), &table, sizeof table))
            return false;
    if (table.sh_type != SHT_SYMTAB)
        return true; /* as from a file of only comments */
    object->names_header = section_offset(&header, table.sh_link);
    if (!fetch(object, object->names_header, &names, sizeof names) || !is_inside(object, &table) ||
        !is_inside(object, &names))
        return false;

    object->count = table.sh_size / sizeof(Elf64_Sym);
    object->symbols = memory_new(object->count, sizeof *object->symbols);
    for (size_t i = 0; i < object->count; i++) {
        Elf64_Sym entry;
        if (!fetch(object, table.sh_offset + i * sizeof entry, &entry, sizeof entry) ||
            entry.st_name >= names.sh_size)
            return false;
        /* The text that holds the file ends in a zero byte, so every name ends. */
        object->symbols[i] = interpret(object, &header, &entry,
                                       object->file.bytes + names.sh_offset + entry.st_name);
    }
    return true;
}

static bool parse_or_fail(object_t *object, text_t *error)
{
    return parse(object) ||
           FAIL(error, "the compiler's output is not a 64-bit ELF file; for 32-bit "
                       "code use --bits 32, not -m32");
}

bool object_read(object_t *object, const char *path, text_t *error)
{
    *object = (object_t){0};
    return paths_read_file(path, MAX_OBJECT_SIZE, &object->file, error) &&
           parse_or_fail(object, error);
}

bool object_from_memory(object_t *object, const char *bytes, size_t size, text_t *error)
{
    *object = (object_t){0};
    text_append(&object->file, bytes, size);
    return parse_or_fail(object, error);
}

void object_free(object_t *object)
{
    text_free(&object->file);
    free(object->symbols);
    *object = (object_t){0};
}

const object_symbol_t *object_find(const object_t *object, const char *name)
{
    for (const object_symbol_t *symbol = object->symbols; symbol < object->symbols + object->count;
         symbol++)
        if (symbol->defined && symbol->global && strcmp(symbol->name, name) == 0)
            return symbol;
    return NULL;
}

uint64_t object_fingerprint(const object_t *object)
{
    Elf64_Ehdr header = {0};
    Elf64_Shdr section;
    uint64_t print = 0;
    fetch(object, 0, &header, sizeof header);
    for (size_t i = 0; i < header.e_shnum; i++)
        if (fetch(object, section_offset(&header, i), &section, sizeof section) &&
            section.sh_type == SHT_PROGBITS && section.sh_flags & SHF_ALLOC &&
            is_inside(object, &section))
            print =
                fingerprint_bytes(print, object->file.bytes + section.sh_offset, section.sh_size);
    return print;
}

static bool has_name(const object_t *object, const Elf64_Ehdr *header, const Elf64_Shdr *section,
                     const char *name)
{
    Elf64_Shdr names;
    return fetch(object, section_offset(header, header->e_shstrndx), &names, sizeof names) &&
           is_inside(object, &names) && section->sh_name < names.sh_size &&
           strcmp(object->file.bytes + names.sh_offset + section->sh_name, name) == 0;
}

/* DWARF's instruction to set the address is a 0, a length, a 2 and the address. The four bytes that
 * it gives up become instructions that toggle a flag, and so undo each other. */
static void narrow_address(const object_t *object, const Elf64_Shdr *lines,
                           uint64_t relocation_offset, text_t *copy)
{
    static const char wide[] = {0, 9, 2}, narrow[] = {0, 5, 2, 0, 0, 0, 0, 6, 6, 6, 6};
    Elf64_Rela relocation;
    if (!fetch(object, relocation_offset, &relocation, sizeof relocation) ||
        ELF64_R_TYPE(relocation.r_info) != R_X86_64_64)
        return;
    uint64_t start = relocation.r_offset - sizeof wide;
    if (start > lines->sh_size || sizeof narrow > lines->sh_size - start)
        return;
    char *instruction = copy->bytes + lines->sh_offset + start;
    if (memcmp(instruction, wide, sizeof wide) != 0)
        return;
    memcpy(instruction, narrow, sizeof narrow);
    relocation.r_info = ELF64_R_INFO(ELF64_R_SYM(relocation.r_info), R_X86_64_32);
    memcpy(copy->bytes + relocation_offset, &relocation, sizeof relocation);
}

void object_narrow_lines(const object_t *object, text_t *copy)
{
    Elf64_Ehdr header = {0};
    fetch(object, 0, &header, sizeof header);
    for (size_t i = 0; i < header.e_shnum; i++) {
        Elf64_Shdr relocations, lines;
        if (!fetch(object, section_offset(&header, i), &relocations, sizeof relocations) ||
            relocations.sh_type != SHT_RELA || !is_inside(object, &relocations) ||
            !fetch(object, section_offset(&header, relocations.sh_info), &lines, sizeof lines) ||
            !is_inside(object, &lines) || lines.sh_flags & SHF_ALLOC ||
            !has_name(object, &header, &lines, ".debug_line"))
            continue;
        for (uint64_t at = 0; at < relocations.sh_size; at += sizeof(Elf64_Rela))
            narrow_address(object, &lines, relocations.sh_offset + at, copy);
    }
}

/* The table of names moves to the end of the file, where it can grow. It keeps the old names in
 * their places, since some assemblers keep the sections' names there too. */
void object_rename(const object_t *object, object_prefix_t *choose, const void *context,
                   text_t *copy)
{
    Elf64_Shdr table, names;
    text_append(copy, object->file.bytes, object->file.length);
    if (object->count == 0 || !fetch(object, object->table_header, &table, sizeof table) ||
        !fetch(object, object->names_header, &names, sizeof names))
        return;
    text_append(copy, object->file.bytes + names.sh_offset, names.sh_size);
    names.sh_offset = object->file.length;
    for (size_t i = 0; i < object->count; i++) {
        const object_symbol_t *symbol = &object->symbols[i];
        const char *prefix = *symbol->name ? choose(symbol, context) : "";
        if (!*prefix)
            continue;
        Elf64_Word name = (Elf64_Word)(copy->length - names.sh_offset);
        text_printf(copy, "%s%s%c", prefix + (*prefix == '='), *prefix == '=' ? "" : symbol->name,
                    '\0');
        memcpy(copy->bytes + table.sh_offset + i * sizeof(Elf64_Sym) + offsetof(Elf64_Sym, st_name),
               &name, sizeof name);
    }
    names.sh_size = copy->length - names.sh_offset;
    memcpy(copy->bytes + object->names_header, &names, sizeof names);
}
