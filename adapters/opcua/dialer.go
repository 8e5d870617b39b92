package opcua

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha1"
	"crypto/x509"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uasc"

	"github.com/plcmon/plcmon/adapters"
	"github.com/plcmon/plcmon/internal/text/names"
)

// dialer opens sessions, as secure as its options ask and never less.
type dialer struct {
	Options
	trust    trust
	identity *identity // nil until a secure channel needs one
}

func newDialer(o Options) (d *dialer, err error) {
	o.Timeout = cmp.Or(o.Timeout, 2*time.Second)
	switch {
	case o.Endpoint == Endpoint{}:
		return nil, errors.New("the server has no URL")
	case o.User == "" && o.Password != "":
		return nil, errors.New("a password needs a user; set opcua: {user}")
	case (o.Certificate == "") != (o.Key == ""):
		return nil, errors.New("set both of opcua: {certificate, key}, or neither")
	case o.Security == None && o.User == "" && o.ServerFingerprint+o.ServerCertificate+o.Certificate != "":
		return nil, errors.New("no certificate is checked with security none; set opcua: {security: sign_and_encrypt}")
	case o.Security != None && o.Certificate == "" && o.Folder == "":
		return nil, errors.New("a secure connection needs a client certificate, or a folder to keep one in")
	}
	d = &dialer{Options: o}
	if d.trust, err = newTrust(o); err != nil {
		return nil, err
	}
	if o.Certificate != "" {
		d.identity, err = loadIdentity(o.Certificate, o.Key)
	}
	return d, err
}

func (d *dialer) open(ctx context.Context) (*session, error) {
	c, endpoint, err := d.openChannel(ctx, None, nil)
	if err != nil {
		return nil, err
	}
	var server *x509.Certificate
	if d.Security != None || d.User != "" {
		server, err = d.verify(endpoint)
	}
	if err != nil || d.Security != None {
		c.close()
		if err != nil {
			return nil, err
		}
		if c, endpoint, err = d.openChannel(ctx, d.Security, server); err != nil {
			return nil, err
		}
	}
	s := &session{link: c}
	if err = d.logIn(ctx, c, endpoint, server); err == nil {
		err = s.start(ctx)
	}
	if err != nil {
		c.close()
		return nil, err
	}
	return s, nil
}

func (d *dialer) verify(endpoint *ua.EndpointDescription) (server *x509.Certificate, err error) {
	// The client's certificate is made first, so that both sides can be told to trust each other in one go.
	if d.Security != None && d.identity == nil {
		if d.identity, err = keptIdentity(d.Folder); err != nil {
			return nil, refused("%w", err)
		}
	}
	if len(endpoint.ServerCertificate) == 0 && d.Security == None {
		return nil, d.passwordExposed()
	}
	return d.trust.verify(endpoint.ServerCertificate)
}

// openChannel returns a channel, and what the server says through it of the endpoint that the options ask for.
func (d *dialer) openChannel(ctx context.Context, security Security, server *x509.Certificate) (*channel, *ua.EndpointDescription, error) {
	config := &uasc.Config{
		SecurityPolicyURI: security.policy(),
		SecurityMode:      security.mode(),
		Lifetime:          uint32(time.Hour.Milliseconds()),
		RequestTimeout:    d.Timeout,
	}
	if security != None {
		const cryptography = 5 * time.Second // A small PLC takes seconds over RSA.
		thumbprint := sha1.Sum(server.Raw)   // The protocol names certificates so.
		config.Certificate, config.LocalKey = d.identity.certificate.Raw, d.identity.key
		config.RemoteCertificate, config.Thumbprint = server.Raw, thumbprint[:]
		config.RequestTimeout += cryptography
	}
	c, err := dial(ctx, d.Endpoint, config)
	if err != nil {
		return nil, nil, err
	}
	switch err = c.open(ctx); {
	case security == None:
	case errors.Is(err, errHungUp) || rejectsCertificate(err): // gopcua drops the reason that comes with a hang-up.
		err = d.certificateRejected(err)
	case err == nil && (!bytes.Equal(config.RemoteCertificate, server.Raw) || config.SecurityPolicyURI != security.policy()):
		err = errOtherCertificate // gopcua takes on whichever certificate and policy the reply names.
	}
	var offered []*ua.EndpointDescription
	if err == nil {
		offered, err = c.endpoints(ctx, d.Endpoint)
	}
	if err == nil {
		if i := slices.IndexFunc(offered, d.Security.matches); i >= 0 {
			return c, offered[i], nil
		}
		err = d.notOffered(offered)
	}
	c.close()
	return nil, nil, err
}

func (d *dialer) notOffered(offered []*ua.EndpointDescription) error {
	var usable []string
	for _, s := range []Security{SignAndEncrypt, Sign, None} {
		if slices.ContainsFunc(offered, s.matches) {
			usable = append(usable, s.String())
		}
	}
	if usable == nil {
		return refused("the server does not offer security %s, or any other that plcmon has; enable Basic256Sha256 on the server", d.Security)
	}
	return refused("the server does not offer security %s; enable it there (the secure modes need Basic256Sha256), or set opcua: {security} to %s",
		d.Security, strings.Join(usable, " or "))
}

func isAny(err error, statuses ...ua.StatusCode) bool {
	var status ua.StatusCode
	return errors.As(err, &status) && slices.Contains(statuses, status)
}

func rejectsCertificate(err error) bool {
	var status ua.StatusCode
	return errors.As(err, &status) && (status == ua.StatusBadSecurityChecksFailed || strings.HasPrefix(statusName(status), "BadCertificate"))
}

func (d *dialer) certificateRejected(cause error) error {
	return refused("the server seems to reject plcmon's certificate (%w); add %s, with SHA-256 fingerprint %s, to the server's trusted clients, and check the server's clock",
		cause, d.identity.path, fingerprintOf(d.identity.certificate))
}

// logIn creates and activates a session. The server's certificate is nil if nothing depends on it.
func (d *dialer) logIn(ctx context.Context, c *channel, endpoint *ua.EndpointDescription, server *x509.Certificate) error {
	policy, err := d.tokenPolicy(endpoint)
	if err != nil {
		return err
	}
	created, err := d.createSession(ctx, c, server)
	if err != nil {
		return d.explainLogIn(err)
	}
	request := &ua.ActivateSessionRequest{
		ClientSignature:    &ua.SignatureData{},
		UserTokenSignature: &ua.SignatureData{},
		UserIdentityToken:  ua.NewExtensionObject(&ua.AnonymousIdentityToken{PolicyID: policy.PolicyID}),
	}
	if d.Security != None {
		signature := request.ClientSignature
		if signature.Signature, signature.Algorithm, err = c.secure.NewSessionSignature(slices.Clip(server.Raw), created.ServerNonce); err != nil {
			return err
		}
	}
	if d.User != "" {
		token := &ua.UserNameIdentityToken{PolicyID: policy.PolicyID, UserName: d.User}
		token.Password, token.EncryptionAlgorithm, err = c.secure.EncryptUserPassword(d.passwordPolicy(policy), d.Password, server.Raw, created.ServerNonce)
		if err != nil {
			return fmt.Errorf("cannot encrypt the password: %w", err)
		}
		request.UserIdentityToken = ua.NewExtensionObject(token)
	}
	_, err = call[*ua.ActivateSessionResponse](ctx, c, request)
	c.timeout = d.Timeout
	return d.explainLogIn(err)
}

func (d *dialer) createSession(ctx context.Context, c *channel, server *x509.Certificate) (*ua.CreateSessionResponse, error) {
	// A session that is cut off holds one of the PLC's few slots for this long.
	lifetime := max(10*time.Second, 3*d.Interval+d.Timeout)
	request := &ua.CreateSessionRequest{
		ClientDescription: &ua.ApplicationDescription{
			ApplicationURI:  "urn:plcmon",
			ProductURI:      "urn:plcmon",
			ApplicationName: ua.NewLocalizedText("plcmon"),
			ApplicationType: ua.ApplicationTypeClient,
		},
		EndpointURL:             d.Endpoint.String(),
		SessionName:             "plcmon-" + rand.Text()[:8],
		ClientNonce:             make([]byte, 32),
		RequestedSessionTimeout: milliseconds(lifetime),
	}
	_, _ = rand.Read(request.ClientNonce) // It never fails.
	if d.Security != None {
		request.ClientCertificate = d.identity.certificate.Raw
		request.ClientDescription.ApplicationURI = d.identity.certificate.URIs[0].String()
	}
	created, err := call[*ua.CreateSessionResponse](ctx, c, request)
	if err != nil {
		return nil, err
	}
	c.token = created.AuthenticationToken
	if d.Security != None && c.secure.VerifySessionSignature(server.Raw, request.ClientNonce, created.ServerSignature.Signature) != nil {
		return nil, errOtherCertificate
	}
	return created, nil
}

// tokenPolicy picks a way to log in that does not show the password to the network.
func (d *dialer) tokenPolicy(endpoint *ua.EndpointDescription) (*ua.UserTokenPolicy, error) {
	err := refused("the server takes no user name and password; enable them there, or remove opcua: {user}")
	wanted := ua.UserTokenTypeUserName
	if d.User == "" {
		wanted, err = ua.UserTokenTypeAnonymous, errUserNeeded
	}
	for _, policy := range endpoint.UserIdentityTokens {
		if policy.TokenType != wanted {
			continue
		}
		switch d.passwordPolicy(policy) {
		case ua.SecurityPolicyURIBasic256Sha256, ua.SecurityPolicyURIBasic256, // Both encrypt with RSA-OAEP.
			ua.SecurityPolicyURIAes128Sha256RsaOaep, ua.SecurityPolicyURIAes256Sha256RsaPss:
			return policy, nil
		}
		if d.User == "" || d.Security == SignAndEncrypt {
			return policy, nil
		}
		err = d.passwordExposed()
	}
	return nil, err
}

func (d *dialer) passwordPolicy(policy *ua.UserTokenPolicy) string {
	return cmp.Or(policy.SecurityPolicyURI, d.Security.policy())
}

func (d *dialer) passwordExposed() error {
	return refused("with security %s this server takes the password in clear or weakly encrypted, so it was not sent; set opcua: {security: sign_and_encrypt}", d.Security)
}

var (
	errUserNeeded       = refused("the server takes no anonymous session; set opcua: {user} and opcua: {password} or {password_file}")
	errOtherCertificate = refused("the server did not prove that it owns the trusted certificate; check that the URL leads to the PLC itself")
)

func (d *dialer) explainLogIn(err error) error {
	denied := isAny(err, ua.StatusBadUserAccessDenied, ua.StatusBadIdentityTokenRejected, ua.StatusBadIdentityTokenInvalid)
	switch {
	case denied && d.User == "":
		return errUserNeeded
	case denied:
		return fmt.Errorf("%w: the server rejects user %s or the password; check opcua: {user, password, password_file}, and that user's rights on the server",
			adapters.ErrLoginRefused, names.Quote(d.User))
	case d.Security != None && rejectsCertificate(err):
		return d.certificateRejected(err)
	case isAny(err, ua.StatusBadTooManySessions):
		return refused("the server has no session left; close another client, or raise the server's limit")
	}
	return err
}
