//! Notebooks: which text they give, and which lines of the file messages name.

use expect_test::expect;
use meanwhile_frontend::{Language, Question, Source, read};
use serde_json::json;

fn notebook(cells: &[&str]) -> Source {
    let cell = |code: &&str| json!({ "cell_type": "code", "source": code });
    let file = json!({ "cells": cells.iter().map(cell).collect::<Vec<_>>() });
    Source::decode_notebook("t.ipynb", file.to_string().as_bytes()).unwrap()
}

#[test]
fn magics_become_plain_python() {
    let source = notebook(&[
        "%matplotlib inline\nif a:\n    !echo it's \\\n  (here\nb = (7\n% 2)\nc = '''\n%d\n'''",
        "\n%%time\n%time d = f(1,\n  2)\ne = %time g()\nh, i = !ls\nlen?",
        "%%bash\nls",
        "",
        "  j = 1\r\n  k = 2 # why?",
    ]);
    expect![[r#"
        pass  # %matplotlib inline
        if a:
            pass  # !echo it's \
        # (here
        b = (7
        % 2)
        c = '''
        %d
        '''

        # %%time
        d = f(1,
          2)
        e = g()
        h = i = None; del h, i  # h, i = !ls
        pass  # len?
        # %%bash
        # ls
        j = 1
        k = 2 # why?
    "#]]
    .assert_eq(&source.text);
    let cell_of = |text| source.cell_at(source.text.find(text).unwrap());
    assert_eq!(["pass", "g()", "j ="].map(cell_of), [1, 2, 5].map(Some));
    assert_eq!(source.line_column(source.text.len()).0, 1);
    assert_eq!(Source::new("t.py", "x").cell_at(0), None);
}

#[test]
fn a_magic_that_runs_code_or_binds_names_is_not_skipped() {
    let source = notebook(&[
        "%matplotlib inline\n%reset -f\n%prun -s time -q f()\n%timeit -n 5 -r1 f(-1)\nt = %timeit -qo f()",
        "%%timeit -n1\nfor a in b:\n  %time f()",
        "%%timeit a = []\nf(a)",
        "%timeit for a in b: f()\n%run -i other.py\n%store a\n%store -r\n%reset\n%pylab --no-import-all",
    ]);
    expect![[r#"
        pass  # %matplotlib inline
        pass  # %reset -f
        f()
        if __timeit__: f(-1)
        if __timeit__: t = f()
        if __timeit__:  # %%timeit -n1
            for a in b:
              f()
        exec(...)  # %%timeit a = []
        # f(a)
        exec(...)  # %timeit for a in b: f()
        exec(...)  # %run -i other.py
        pass  # %store a
        exec(...)  # %store -r
        exec(...)  # %reset
        import numpy, numpy as np, matplotlib, pylab, matplotlib.pyplot as plt  # %pylab --no-import-all
    "#]]
    .assert_eq(&source.text);
}

#[test]
fn lines_are_those_of_the_file() {
    let file = r#"{"cells": [
        {"cell_type": "markdown", "source": ["no code"]},
        {"cell_type": "code", "source": "import random\nsides = 6"},
        {"cell_type": "code", "source": [
            "def roll():\n",
            "    return random.randint",
            "(1, side)"
        ]}
    ]}"#;
    let source = Source::decode_notebook("t.ipynb", file.as_bytes()).unwrap();
    let line_of = |text| source.line_column(source.text.find(text).unwrap()).0;
    assert_eq!(["import", "sides", "def", "return"].map(line_of), [3, 3, 5, 6]);
    assert_eq!(Language::of_path(source.name.as_ref()), Language::Python);
    let error = read(&source, Language::Python, &Question::default()).err().unwrap();
    assert!(error.to_string().starts_with("t.ipynb:6:30: "), "{error}");
}

#[test]
fn the_old_format_is_read() {
    let file = br#"{"worksheets": [{"cells": [{"cell_type": "code", "input": ["x = 1"]}]}]}"#;
    assert_eq!(Source::decode_notebook("t.ipynb", file).unwrap().text, "x = 1\n");
}

#[test]
fn what_is_no_notebook_is_refused() {
    let errors = [
        &b"{\"cells\": [\n{]}"[..],
        b"[]",
        b"\xff",
        br#"{"cells": [{"cell_type": "code", "source": [1]}]}"#,
        br#"{"cells": [], "metadata": {"kernelspec": {"language": "R"}}}"#,
    ]
    .map(|file| format!("{}\n", Source::decode_notebook("t.ipynb", file).unwrap_err()));
    expect![[r#"
        t.ipynb: this is not a notebook, since it is not valid JSON: key must be a string at line 2 column 2
        t.ipynb: this is not a notebook, since it has no list of `cells`
        t.ipynb: this is not a notebook, since it is not in UTF-8
        t.ipynb: the cell in line 1 has no text as its `source`
        t.ipynb: the language of this notebook is not Python
    "#]].assert_eq(&errors.concat());
}
