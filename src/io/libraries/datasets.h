/* The datasets of the HDF5 files that this program writes. Users keep those files, so the names never change. */
#ifndef BSBM_IO_LIBRARIES_DATASETS_H
#define BSBM_IO_LIBRARIES_DATASETS_H

#define BSBM_HDF5_VALUES "snapshots"
#define BSBM_HDF5_NAMES "nodes"

#endif
