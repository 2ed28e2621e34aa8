package cli

import (
	"cmp"
	"context"
	"flag"
	"os"

	"rescate/internal/kit/stick"
	"rescate/internal/outcome/fault"
)

var stickCommand = Command{
	name: "stick", operands: "DIR [VAULT...]", fewest: 1,
	summary: "Fill a USB stick with the page, your vaults, the commands and instructions",
	details: `It copies the commands for other systems that lie beside this one, syncs, and
reads back all that it wrote. Check the stick each year with "rescate verify".

  rescate stick /media/usb vault.sv ~/.locksum Passwords.kdbx
  rescate stick --shares 2-of-3 --cards cards.html /media/usb Passwords.kdbx
  rescate stick --update /media/usb Passwords.kdbx`,
	define: func(flags *flag.FlagSet) action {
		p := newPacker(flags)
		flags.BoolVar(&p.replace, "replace", false,
			"renew an earlier stick, whose content is kept in a folder earlier-N")
		flags.BoolVar(&p.update, "update", false,
			"renew Rescate and the vaults that you name, restore rot, and keep the rest")
		return func(ctx context.Context, env *Env, operands []string) error {
			return p.fillStick(ctx, env, operands[0], operands[1:])
		}
	},
}

func (p *packer) fillStick(ctx context.Context, env *Env, dir string, paths []string) error {
	content, err := p.startStick(ctx, env, dir, paths)
	if err != nil {
		return err
	}
	c, err := p.gather(ctx, env, paths, content.Earlier)
	defer c.discard()
	if err != nil {
		return err
	}
	content.Vaults = c.Files
	content.Label = c.Label(c.note)
	content.Confirm = c.confirm
	var made *stick.Made
	err = p.withCards(func() (err error) {
		made, err = stick.Make(ctx, dir, content, p.replace || p.update)
		return err
	})
	if err != nil {
		return err
	}
	p.tellOfStick(env, dir, made, c)
	p.offerToTypeBack(ctx, env, dir)
	return nil
}

// startStick finds all that could go wrong before the user is asked for any passphrase.
func (p *packer) startStick(ctx context.Context, env *Env, dir string, paths []string) (c stick.Content, err error) {
	if p.replace && p.update {
		return c, fault.Usage("replace-or-update")
	}
	if len(paths) == 0 && !p.update {
		return c, fault.Usage("bad-operands", "stick", "DIR VAULT...")
	}
	if _, err := env.page(); err != nil {
		return c, err
	}
	c.Built = env.Built
	if c.Command, err = os.Executable(); err != nil {
		return c, err
	}
	if err := cmp.Or(p.check(dir), c.CheckPlace(dir, p.replace || p.update)); err != nil {
		return c, err
	}
	if p.update {
		c.Earlier, err = stick.Examine(ctx, dir)
	}
	return c, err
}

func (p *packer) tellOfStick(env *Env, dir string, made *stick.Made, c *cargo) {
	env.tell(made.Notes...)
	env.warn(made.Lacking...)
	env.warn(c.doubtful...)
	switch {
	case made.Lacking != nil:
		env.warn(fault.Note("stick-keep-earlier", made.Earlier))
	case c.doubtful != nil:
		env.warn(fault.Note("update-keep-earlier", made.Earlier))
	case made.Earlier != "":
		env.say("", fault.Note("stick-earlier", made.Earlier))
	}
	p.tellOfCards(env, dir)
	missing := c.leftOut + len(made.Lacking)
	switch {
	case missing > 0:
		env.say("", fault.Note("stick-made-without", dir, made.Files, made.Fingerprint, missing))
	case c.changed > 0:
		env.say("", fault.Note("stick-written", dir, made.Files, made.Fingerprint))
	default:
		env.say("", fault.Note("stick-made", dir, made.Files, made.Fingerprint))
	}
	env.tell(c.doubts()...)
}
