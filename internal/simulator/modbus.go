package simulator

import (
	"fmt"
	"io"
	"log"
	"net"

	"github.com/simonvetter/modbus"
)

// ModbusServer serves a PLC's inputs as discrete inputs and its outputs as coils. It refuses writes.
type ModbusServer struct {
	// URL is the server's address as a configuration gives it.
	URL    string
	server *modbus.ModbusServer
}

// ServeModbus serves plc on a free loopback port.
func ServeModbus(plc *PLC) (*ModbusServer, error) {
	// The library does not say which port it got, so one is found first. Another process may take it in between.
	const attempts = 10
	var err error
	for range attempts {
		var server *ModbusServer
		if server, err = serveOnFreePort(plc); err == nil {
			return server, nil
		}
	}
	return nil, fmt.Errorf("cannot serve the simulated PLC on 127.0.0.1: %w", err)
}

func serveOnFreePort(plc *PLC) (*ModbusServer, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	address := listener.Addr().String()
	if err := listener.Close(); err != nil {
		return nil, err
	}
	server, err := modbus.NewServer(&modbus.ServerConfiguration{URL: "tcp://" + address, Logger: log.New(io.Discard, "", 0)}, handler{plc})
	if err != nil {
		return nil, err
	}
	if err := server.Start(); err != nil {
		return nil, err
	}
	return &ModbusServer{URL: "modbus+tcp://" + address, server: server}, nil
}

// Close stops the server and drops its clients.
func (s *ModbusServer) Close() error { return s.server.Stop() }

type handler struct{ plc *PLC }

func (h handler) HandleCoils(request *modbus.CoilsRequest) ([]bool, error) {
	if request.IsWrite {
		return nil, modbus.ErrIllegalFunction
	}
	return span(h.plc.Image().Outputs, request.Addr, request.Quantity)
}

func (h handler) HandleDiscreteInputs(request *modbus.DiscreteInputsRequest) ([]bool, error) {
	return span(h.plc.Image().Inputs, request.Addr, request.Quantity)
}

func (handler) HandleHoldingRegisters(*modbus.HoldingRegistersRequest) ([]uint16, error) {
	return nil, modbus.ErrIllegalFunction
}

func (handler) HandleInputRegisters(*modbus.InputRegistersRequest) ([]uint16, error) {
	return nil, modbus.ErrIllegalFunction
}

func span(bits []bool, start, count uint16) ([]bool, error) {
	end := int(start) + int(count)
	if end > len(bits) {
		return nil, modbus.ErrIllegalDataAddress
	}
	return bits[start:end], nil
}
