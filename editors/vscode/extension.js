// Connects VS Code to "plcmon lsp". Highlighting works without this file.
const vscode = require('vscode');

let client;

exports.activate = async () => {
  let LanguageClient;
  try {
    ({ LanguageClient } = require('vscode-languageclient/node'));
  } catch {
    vscode.window.showInformationMessage(`plcmon only highlights. For errors and completion, run "npm install" in ${__dirname}.`);
    return;
  }
  const command = vscode.workspace.getConfiguration('plcmon').get('path');
  const documentSelector = ['edtl', 'ears', 'mostml', 'ccsl', 'patterns'].flatMap((language) => [
    { language, scheme: 'file' },
    { language, scheme: 'untitled' },
  ]);
  client = new LanguageClient('plcmon', 'plcmon', { command, args: ['lsp'] }, { documentSelector });
  await client.start();
};

exports.deactivate = () => client?.stop();
