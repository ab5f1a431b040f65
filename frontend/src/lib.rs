//! Readers of PWHILE and pGCL.
