package opcua

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"time"
)

// identity is the client's certificate and its key.
type identity struct {
	certificate *x509.Certificate
	key         *rsa.PrivateKey
	path        string // of the certificate
}

func loadIdentity(certificatePath, keyPath string) (*identity, error) {
	certificates, err := readCertificates(certificatePath)
	if err != nil {
		return nil, fmt.Errorf("client certificate: %w", err)
	}
	key, err := readKey(keyPath)
	switch {
	case err != nil:
		return nil, fmt.Errorf("client key: %w", err)
	case !key.PublicKey.Equal(certificates[0].PublicKey):
		return nil, fmt.Errorf("%s is not the key of %s; give a pair that belongs together", keyPath, certificatePath)
	case key.N.BitLen() < 2048 || key.N.BitLen() > 4096:
		return nil, fmt.Errorf("%s has %d bits; make a key of 2048 to 4096", keyPath, key.N.BitLen())
	case len(certificates[0].URIs) == 0:
		return nil, fmt.Errorf("%s names no application; make one with a URI as its subjectAltName", certificatePath)
	}
	return &identity{certificates[0], key, certificatePath}, nil
}

func readKey(path string) (*rsa.PrivateKey, error) {
	blocks, err := readBlocks(path, "PRIVATE KEY")
	if err != nil {
		return nil, err
	}
	for _, der := range blocks {
		if key, err := x509.ParsePKCS1PrivateKey(der); err == nil {
			return key, nil
		}
		parsed, _ := x509.ParsePKCS8PrivateKey(der) // It is nil after an error.
		if key, ok := parsed.(*rsa.PrivateKey); ok {
			return key, nil
		}
	}
	return nil, fmt.Errorf("%s holds no RSA key; give one in PKCS#1 or PKCS#8 form, without a passphrase", path)
}

// keptIdentity loads the identity in a folder, which it makes if there is none.
func keptIdentity(folder string) (*identity, error) {
	home := filepath.Join(folder, "client")
	const certificateName, keyName = "certificate.der", "key.pem"
	if _, err := os.Stat(home); err != nil {
		if err := makeIdentity(home, certificateName, keyName); err != nil {
			return nil, fmt.Errorf("cannot keep a client certificate in %s: %w", folder, err)
		}
	}
	return loadIdentity(filepath.Join(home, certificateName), filepath.Join(home, keyName))
}

// makeIdentity fills a draft folder and renames it, so that of several makers exactly one wins, with both its files.
func makeIdentity(home, certificateName, keyName string) error {
	folder := filepath.Dir(home)
	if err := os.MkdirAll(filepath.Join(folder, "trusted"), 0o750); err != nil {
		return err
	}
	draft, err := os.MkdirTemp(folder, ".draft")
	if err != nil {
		return err
	}
	defer os.RemoveAll(draft)
	certificate, key, err := newCertificate()
	if err != nil {
		return err
	}
	keyText := pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)})
	err = errors.Join(
		writeDurably(filepath.Join(draft, certificateName), certificate, 0o644),
		writeDurably(filepath.Join(draft, keyName), keyText, 0o600))
	if err != nil {
		return err
	}
	if err := os.Rename(draft, home); err != nil {
		if _, absent := os.Stat(home); absent != nil {
			return err
		}
	}
	return nil
}

func writeDurably(path string, content []byte, mode fs.FileMode) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	return errors.Join(err, file.Sync(), file.Close())
}

func newCertificate() (der []byte, key *rsa.PrivateKey, err error) {
	if key, err = rsa.GenerateKey(rand.Reader, 2048); err != nil {
		return nil, nil, err
	}
	keyID := sha256.Sum256(key.N.Bytes())
	template := &x509.Certificate{
		Subject:        pkix.Name{CommonName: "plcmon", Organization: []string{"plcmon"}},
		URIs:           []*url.URL{{Scheme: "urn", Opaque: fmt.Sprintf("plcmon:%x", keyID[:6])}},
		SubjectKeyId:   keyID[:20],
		AuthorityKeyId: keyID[:20],
		NotBefore:      time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC), // A PLC's clock may never have been set.
		NotAfter:       time.Now().AddDate(20, 0, 0),
		KeyUsage: x509.KeyUsageDigitalSignature | x509.KeyUsageContentCommitment |
			x509.KeyUsageKeyEncipherment | x509.KeyUsageDataEncipherment | x509.KeyUsageCertSign,
		ExtKeyUsage:           []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth, x509.ExtKeyUsageServerAuth},
		BasicConstraintsValid: true,
	}
	if host, err := os.Hostname(); err == nil && url.PathEscape(host) == host {
		template.DNSNames = []string{host}
	}
	der, err = x509.CreateCertificate(rand.Reader, template, template, &key.PublicKey, key)
	return der, key, err
}
