//! Does the work of the `wasm-bindgen` command, whose version must be that of the library in the
//! module. Here one lock file holds both, and nothing has to be installed.

use std::error::Error;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Vec::from_iter(std::env::args_os().skip(1));
    let [module, folder] = &arguments[..] else { return Err("usage: glue MODULE FOLDER".into()) };
    let mut glue = Bindgen::new();
    glue.input_path(module).out_name("meanwhile").web(true)?.typescript(true);
    Ok(glue.omit_default_module_path(true).remove_name_section(true).generate(folder)?)
}
