" This notation shares its blocks, formulas and comments with EDTL.
runtime! syntax/edtl.vim
