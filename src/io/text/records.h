/* The rows of a delimited file, all of one width, without its titles, comments, empty rows and empty margins. Whether
   the first row is a header is for the reader to judge, from a sample of the rows. Start it as {0}. Not collective. */
#ifndef BSBM_IO_TEXT_RECORDS_H
#define BSBM_IO_TEXT_RECORDS_H

#include "io/base/names.h"
#include "io/text/fields.h"

typedef struct {
  PetscInt width;
  PetscInt64 line;   /* on which the current row starts; 0 after the last */
  bool short_header; /* R's: the first row lacks its first cell, which reads as empty */
  BsbmBuffer remark; /* the comment on the line above the first row, once that row is read */
  PetscInt sampled;  /* rows in the sample */
  bool gaps;         /* a row of nothing but separators lay between two others */

  BsbmLines *lines;
  BsbmFields fields;
  BsbmStrings sample;
  char separator;
  PetscInt usual, margin; /* the fields of most lines, and how many of them are empty on the left */
  bool marked_are_rows;
  PetscInt64 first_line, titles, comments, empties, marked;
} BsbmRecords;

/* With `phrases`, the file may be one column of words with spaces in them. */
PetscErrorCode BsbmRecordsOpen(BsbmLines *lines, bool phrases, BsbmRecords *records);
PetscErrorCode BsbmRecordsNext(BsbmRecords *records);
PetscErrorCode BsbmRecordsReport(const BsbmRecords *records, BsbmPhrase *how, BsbmNotes *warnings);
void BsbmRecordsClose(BsbmRecords *records);

static inline const char *BsbmRecordCell(const BsbmRecords *records, PetscInt column)
{
  const PetscInt field = records->margin + column - (records->short_header && records->line == records->first_line);

  return field < 0 ? "" : BsbmField(&records->fields, field);
}

static inline BsbmPhrase BsbmRecordAt(const BsbmRecords *records, PetscInt column)
{
  return BsbmAt(records->lines->source->path, records->line, records->margin + column + 1);
}

static inline const char *BsbmSampleCell(const BsbmRecords *records, PetscInt row, PetscInt column)
{
  return BsbmStringAt(&records->sample, row * records->width + column);
}

/* How many cells of a column of the sample, from row `from` on, are numbers and how many are words. */
void BsbmSampleCount(const BsbmRecords *records, PetscInt from, PetscInt column, PetscInt *numbers, PetscInt *words);
/* Whether those cells are all different, and none is empty. */
PetscErrorCode BsbmSampleIsDistinct(const BsbmRecords *records, PetscInt from, PetscInt column, bool *distinct);
/* The first column whose first cell is one of the words, or -1. */
PetscInt BsbmSampleFindHeading(const BsbmRecords *records, const char words[]);

/* What people call a column of names. */
#define BSBM_NODE_WORDS "node nodes node_id nodeid vertex id name names ticker symbol gene sensor station #node #id"

#endif
