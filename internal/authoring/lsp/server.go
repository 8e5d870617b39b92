// Package lsp is a language server for requirements files. It speaks the Language Server Protocol on a pair of streams.
//
// Messages are handled one by one, in their order. Only diagnostics are worked out beside them, always from the newest text.
package lsp

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"io"
	"log"

	"github.com/sourcegraph/jsonrpc2"
	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/plcmon/plcmon/internal/panics"
)

// ErrNoShutdown is the protocol's reason for exit status 1.
var ErrNoShutdown = errors.New("the editor left without asking for a shutdown")

const codeNotInitialized = -32002

// Serve answers an editor until it leaves or ctx ends. What cannot be told to the editor goes to faults.
func Serve(ctx context.Context, in io.Reader, out, faults io.Writer, version string) error {
	serving, stop := context.WithCancel(ctx)
	defer stop()
	s := &server{version: version, open: newWorkspace(), shutDown: make(chan struct{})}
	conn := jsonrpc2.NewConn(serving, &stream{in: bufio.NewReader(in), out: out},
		jsonrpc2.HandlerWithError(s.handle).SuppressErrClosed(), jsonrpc2.SetLogger(log.New(faults, "plcmon: ", 0)))
	go s.publishDiagnostics(serving, conn)
	<-conn.DisconnectNotify()
	select {
	case <-s.shutDown:
	case <-ctx.Done():
	default:
		return ErrNoShutdown
	}
	return nil
}

type server struct {
	version  string
	open     *workspace
	client   *capabilities // nil before initialize
	shutDown chan struct{}
}

func (s *server) handle(ctx context.Context, conn *jsonrpc2.Conn, request *jsonrpc2.Request) (result any, err error) {
	select {
	case <-s.shutDown:
		if request.Method != protocol.MethodExit {
			return nil, &jsonrpc2.Error{Code: jsonrpc2.CodeInvalidRequest, Message: "the server has been shut down"}
		}
	default:
	}
	if s.client == nil && request.Method != protocol.MethodInitialize && request.Method != protocol.MethodExit {
		return nil, &jsonrpc2.Error{Code: codeNotInitialized, Message: "send initialize first"}
	}
	err = panics.Catch(func() (err error) {
		result, err = s.dispatch(ctx, conn, request)
		return err
	})
	if errors.Is(err, panics.ErrInternal) {
		err = &jsonrpc2.Error{Code: jsonrpc2.CodeInternalError, Message: err.Error()}
	}
	return result, err
}

func (s *server) dispatch(ctx context.Context, conn *jsonrpc2.Conn, request *jsonrpc2.Request) (result any, err error) {
	switch request.Method {
	case protocol.MethodInitialize:
		return answer(request, s.initialize)
	case protocol.MethodInitialized:
		err = s.watchFiles(ctx, conn)
	case protocol.MethodShutdown:
		close(s.shutDown)
	case protocol.MethodExit:
		err = conn.Close()
	case protocol.MethodTextDocumentDidOpen:
		err = note(request, s.open.didOpen)
	case protocol.MethodTextDocumentDidChange:
		err = note(request, s.open.didChange)
	case protocol.MethodTextDocumentDidClose:
		err = note(request, s.open.didClose)
	case protocol.MethodTextDocumentDidSave, protocol.MethodWorkspaceDidChangeWatchedFiles:
		s.open.diskChanged()
	case protocol.MethodTextDocumentCompletion:
		return answer(request, s.complete)
	case protocol.MethodTextDocumentDefinition:
		return answer(request, s.definition)
	case protocol.MethodTextDocumentHover:
		return answer(request, s.hover)
	case protocol.MethodTextDocumentFormatting:
		return answer(request, s.format)
	default:
		if !request.Notif {
			err = &jsonrpc2.Error{Code: jsonrpc2.CodeMethodNotFound, Message: "plcmon does not offer " + request.Method}
		}
	}
	return nil, err
}

func decode[P any](request *jsonrpc2.Request) (params P, err error) {
	if request.Params == nil {
		return params, &jsonrpc2.Error{Code: jsonrpc2.CodeInvalidParams, Message: "the message has no params"}
	}
	if err := json.Unmarshal(*request.Params, &params); err != nil {
		return params, &jsonrpc2.Error{Code: jsonrpc2.CodeInvalidParams, Message: err.Error()}
	}
	return params, nil
}

func answer[P, R any](request *jsonrpc2.Request, method func(P) (R, error)) (any, error) {
	params, err := decode[P](request)
	if err != nil {
		return nil, err
	}
	return method(params)
}

func note[P any](request *jsonrpc2.Request, method func(P)) error {
	params, err := decode[P](request)
	if err == nil {
		method(params)
	}
	return err
}

// greeting is the part of protocol.InitializeParams that is needed. The whole would refuse the values of newer editors.
type greeting struct {
	Capabilities capabilities
}

type capabilities struct {
	Workspace struct {
		DidChangeWatchedFiles struct{ DynamicRegistration bool }
	}
	TextDocument struct {
		Completion struct{ CompletionItem struct{ SnippetSupport bool } }
	}
}

func (s *server) initialize(params greeting) (protocol.InitializeResult, error) {
	s.client = &params.Capabilities
	return protocol.InitializeResult{
		ServerInfo: &protocol.InitializeResultServerInfo{Name: "plcmon", Version: &s.version},
		Capabilities: protocol.ServerCapabilities{
			TextDocumentSync:           protocol.TextDocumentSyncOptions{OpenClose: new(true), Change: new(protocol.TextDocumentSyncKindFull), Save: true},
			CompletionProvider:         &protocol.CompletionOptions{TriggerCharacters: []string{".", ":", "#"}},
			DefinitionProvider:         true,
			HoverProvider:              true,
			DocumentFormattingProvider: true,
		},
	}, nil
}

// watchFiles asks to hear of files that other programs write, such as a tag list that a PLC tool exports.
func (s *server) watchFiles(ctx context.Context, conn *jsonrpc2.Conn) error {
	if !s.client.Workspace.DidChangeWatchedFiles.DynamicRegistration {
		return nil
	}
	// The reply comes through this goroutine, so it cannot be waited for.
	_, err := conn.DispatchCall(ctx, protocol.ServerClientRegisterCapability, protocol.RegistrationParams{Registrations: []protocol.Registration{{
		ID: "files", Method: protocol.MethodWorkspaceDidChangeWatchedFiles,
		RegisterOptions: protocol.DidChangeWatchedFilesRegistrationOptions{Watchers: []protocol.FileSystemWatcher{
			{GlobPattern: "**/*.{edtl,ears,patterns,csv,tsv,xlsx,xml,txt,st,gvl,TcGVL}"},
		}},
	}}})
	return err
}
