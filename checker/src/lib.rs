//! Certificates and the exact kernel that checks them.
