autocmd BufNewFile,BufRead *.edtl setlocal filetype=edtl
autocmd BufNewFile,BufRead *.ears setlocal filetype=ears
autocmd BufNewFile,BufRead *.mostml setlocal filetype=mostml
autocmd BufNewFile,BufRead *.ccsl setlocal filetype=ccsl
autocmd BufNewFile,BufRead *.patterns setlocal filetype=patterns
