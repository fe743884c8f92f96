/* Tells the matrices in a folder, by their content, from the vectors and notes that lie beside them. */
#ifndef TEST_MATRICES_MATRIX_FILE_H
#define TEST_MATRICES_MATRIX_FILE_H

#include "shingle.h"

typedef enum file_kind { FILE_MATRIX, FILE_DAMAGED, FILE_OTHER } file_kind;

/* A matrix gives *problem, which the caller destroys; a damaged or unreadable one gives the message. */
file_kind matrix_file_read(const char *path, shingle_problem **problem, char message[SHINGLE_MESSAGE_SIZE]);

#endif
