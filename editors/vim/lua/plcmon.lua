-- Connects Neovim to "plcmon lsp". It needs no other plug-in.
local M = {}

local client -- One server serves all files, so that it can tell which includes which.

local function attach(program, buffer)
  client = client or vim.lsp.start_client({
    name = 'plcmon',
    cmd = { program, 'lsp' },
    root_dir = vim.fn.getcwd(),
    on_exit = function() client = nil end,
  })
  if not client then
    return
  end
  vim.lsp.buf_attach_client(buffer, client)
  vim.bo[buffer].omnifunc = 'v:lua.vim.lsp.omnifunc'
  vim.bo[buffer].commentstring = '// %s'
  vim.keymap.set('n', 'gd', vim.lsp.buf.definition, { buffer = buffer })
  vim.keymap.set('n', 'K', vim.lsp.buf.hover, { buffer = buffer })
  vim.keymap.set('n', 'gQ', vim.lsp.buf.format or vim.lsp.buf.formatting_sync, { buffer = buffer })
end

-- Neovim watches no files, and a tag list may have been saved here or by another program.
local function refresh()
  local running = client and vim.lsp.get_client_by_id(client)
  if running and running.initialized then
    running.rpc.notify('workspace/didChangeWatchedFiles', { changes = {} })
  end
end

-- options.program is the path of plcmon, if it is not on the PATH.
function M.setup(options)
  local group = vim.api.nvim_create_augroup('plcmon', {})
  vim.api.nvim_create_autocmd({ 'BufWritePost', 'FocusGained' }, { group = group, callback = refresh })
  vim.api.nvim_create_autocmd('FileType', {
    group = group,
    pattern = { 'edtl', 'ears', 'mostml', 'ccsl', 'patterns' },
    callback = function(event) attach(options and options.program or 'plcmon', event.buf) end,
  })
end

return M
